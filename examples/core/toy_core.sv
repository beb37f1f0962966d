// A toy cipher in two shares, with no strength at all. Each of its four rounds multiplies the state
// by the key in GF(16), and adds the round's number.
module toy_core (
  input  logic            clk, rst, start,
  input  logic [15:0]     seed,
  input  logic [1:0][3:0] plain, key,
  output logic [1:0][3:0] cipher,
  output logic            done
);
  logic load, multiply, combine;
  logic [1:0] round;
  logic [3:0] mask;
  logic [1:0][3:0] product;

  toy_control u_control (.*);
  toy_prng u_prng (.clk, .rst, .seed, .step(load), .mask);
  toy_multiplier u_multiplier (.clk, .mask, .a(cipher), .b(key), .product);

  always_ff @(posedge clk)
    if (load) cipher <= plain;
    else if (combine) cipher <= product ^ 8'(round);
endmodule

// A round takes two cycles: one to multiply, and one to combine the terms.
module toy_control (input logic clk, rst, start, output logic load, multiply, combine, done, output logic [1:0] round);
  assign load = start && !multiply && !combine;

  always_ff @(posedge clk)
    if (rst) {multiply, combine, done, round} <= '0;
    else begin
      multiply <= load || combine && round != 3;
      combine  <= multiply;
      done     <= combine && round == 3;
      if (combine) round <= round + 2'd1;
    end
endmodule

// Domain-oriented masking: the terms that mix the shares get a mask, and all terms are registered.
module toy_multiplier (
  input  logic            clk,
  input  logic [3:0]      mask,
  input  logic [1:0][3:0] a, b,
  output logic [1:0][3:0] product
);
  function automatic logic [3:0] times(input logic [3:0] x, y);
    times = 0;
    for (int i = 3; i >= 0; i--) times = {times[2:1], times[0] ^ times[3], times[3]} ^ (x & {4{y[i]}});
  endfunction

  for (genvar i = 0; i < 2; i++) begin : g_share
    logic [3:0] own, mixed;
    always_ff @(posedge clk) own <= times(a[i], b[i]);
    always_ff @(posedge clk) mixed <= times(a[i], b[1-i]) ^ mask;
    assign product[i] = own ^ mixed;
  end
endmodule

// A shift register with feedback, which gives four new bits at each step.
module toy_prng (input logic clk, rst, step, input logic [15:0] seed, output logic [3:0] mask);
  logic [15:0] state;
  assign mask = state[3:0];

  always_ff @(posedge clk)
    if (rst) state <= seed;
    else if (step) state <= {state[11:0], state[15:12] ^ state[14:11] ^ state[12:9] ^ state[3:0]};
endmodule
