// Yosys reads this once at setup, and the machine code of all that it needs for it is saved. So it holds the usual
// constructs of RTL, and means nothing. What is missing here is compiled when a design first needs it.
`timescale 1ns / 1ps
`default_nettype wire

package warmup_pkg;
  parameter int unsigned Shares = 2;
  localparam logic [7:0] Table[4] = '{8'h01, 8'h1b, 8'd3, 8'b1010_0101};
  typedef enum logic [1:0] {Idle = 2'b00, Load, Busy, Done} state_e;
  typedef struct packed {
    logic [3:0] high, low;
  } pair_t;
  typedef union packed {
    pair_t pair;
    logic [7:0] whole;
  } word_t;
  localparam pair_t Empty = '{high: 4'h0, default: '1};

  function automatic int width_for(int count);
    return count <= 1 ? 1 : $clog2(count);
  endfunction

  function automatic logic [63:0] mix(input int rounds);
    logic [63:0] value = 64'd1;
    int i = 0;
    while (i < rounds) begin
      value = (value << 3) ^ (value >> 1) | {value[31:0], value[63:32]} & ~(value * 5 / 3 % 7);
      value[i+:2] += 2'(2 ** i - 1);
      i++;
    end
    return value;
  endfunction

  function automatic logic [7:0] times(logic [7:0] a, logic [7:0] b);
    logic [7:0] product;
    product = '0;
    for (int i = 0; i < $bits(b); i++) begin
      if (b[i]) product ^= a;
      a = {a[6:0], 1'b0} ^ (Table[1] & {8{a[7]}});
    end
    times = product;
  endfunction
endpackage

interface warmup_if #(parameter int Width = 8);
  logic [Width-1:0] data;
  logic valid;
  modport sink(input data, valid);
endinterface

module warmup_box #(parameter int Width = 1, parameter bit Keep = 1'b0, parameter logic [Width-1:0] Reset = '0) (
  input logic clk, input logic [Width-1:0] d, output logic [Width-1:0] q);
endmodule

module warmup_sink #(parameter type data_t = logic [7:0]) (warmup_if.sink bus, output data_t y);
  assign y = bus.valid ? data_t'(bus.data) : 'x;
endmodule

module warmup_old(clk, reset, a, b, y, z);
  parameter N = 4, Name = "old";
  input clk, reset;
  input signed [N-1:0] a, b;
  output reg [N-1:0] y;
  output z;
  wire both = a[0] && b[0] || !a[1];
  reg [N-1:0] memory[0:3];
  reg held = 1'b0;
  integer i;
  nand gate (z, both, held);
  always @(posedge clk) begin
    if (reset) y <= {N{1'b0}};
    else
      casez (a[1:0])
        2'b1?: y <= a >>> 1;
        2'b01: y <= -a * b;
        default: y <= memory[b[1:0]];
      endcase
    memory[a[1:0]] <= b;
  end
  always @* for (i = 0; i < 1; i = i + 1) if (clk) held = a < b;
endmodule

(* warmup = "top" *)
module warmup import warmup_pkg::*; #(
  parameter int Width = 8,
  parameter logic [63:0] Seed = mix(4),
  localparam int CountWidth = width_for(Width)
) (
  input logic clk, rst_n,
  (* warmup = "shares", count = Shares *) input logic [Shares-1:0][Width-1:0] a,
  input wire [Width-1:0] b[Shares],
  input word_t word,
  output logic [Shares-1:0][Width-1:0] y,
  output pair_t pair,
  output logic [3:0] z,
  output logic flag, done
);
  state_e state, next;
  logic [CountWidth-1:0] count;
  logic [Width-1:0] products[Shares], reversed, passed;
  bit [1:0] spare;

  always_ff @(posedge clk or negedge rst_n) begin : registers
    if (!rst_n) begin
      state <= Idle;
      count <= '0;
    end else if (state != Done) begin
      state <= next;
      count <= count + CountWidth'(1);
    end
  end

  always_comb begin
    next = state;
    pair = Empty;
    unique case (state)
      Idle: if (|a[0]) next = Load;
      Load, Busy: next = state_e'(count >= 3 ? Done : Busy);
      default: ;
    endcase
    pair.low = word.pair.high - a[1][count-:4];
    pair.high[count[1:0]] = count inside {1, [4:5]};
    foreach (products[i]) products[i] = times(a[i], b[i]) ~^ Seed[i*8+:8];
    assert (count !== 'x) else $error("count is %0d", count);
  end

  for (genvar i = 0; i < Shares; i++) begin : gen_shares
    if (i % 2 == 0 && Width > 1) begin : gen_even
      warmup_box #(.Width(Width), .Keep(1'b1)) box (.clk, .d(products[i] & Table[count[1:0]]), .q(y[i]));
    end else begin : gen_odd
      always_ff @(posedge clk) y[i] <= (products[i] | passed) << count;
    end
  end

  warmup_if #(Width) bus ();
  assign reversed = {<<{word.whole}};
  assign {bus.valid, bus.data} = {^reversed, $unsigned($signed(reversed) + 1)};
  assign spare[0] = &a[1], done = state == Done;
  warmup_sink sink (.bus, .y(passed));
  warmup_old #(4) old (clk, ~rst_n, a[0][3:0], b[1][7:4], z, flag);
  assert property (@(posedge clk) disable iff (!rst_n) state == Load |=> state != Idle);
endmodule
