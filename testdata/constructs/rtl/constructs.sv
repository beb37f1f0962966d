// Each module follows its verdict in the stable model, or words of the error that refuses it.
`define A (* masklint = "shares a" *) input logic [1:0] a
`define NAME "../include/join.svh"

// want: leak
module latch (input en, `A, output y);
  logic held; always_latch if (en) held = a[0]; assign y = held ^ a[1];
endmodule

// want: leak
module implied_latch (input en, `A, output y);
  logic held; always @* if (en) held = a[0]; assign y = held ^ a[1];
endmodule

// want: every path
module incomplete (input en, `A, output y);
  logic held; always_comb if (en) held = a[0]; assign y = held ^ a[1];
endmodule

// want: combinational loop
module looped (`A, output y);
  assign y = ~(y & a[0]);
endmodule

// want: leak
module short_list (input en, `A, output logic y);
  always @(en) y = a[0] ^ a[1];
endmodule

// want: leak
module gated (input clk, en, `A, output y);
  logic open, q; always_latch if (!clk) open = en; wire g = clk & open; always_ff @(posedge g) q <= a[0]; assign y = q ^ a[1];
endmodule

// want: secure
module bare_gate (input clk, en, `A, output logic y);
  wire g = clk & en; always_ff @(posedge g) y <= a[0];
endmodule

// want: derived clocks
module divided (input clk, `A, output logic y);
  logic h; always_ff @(posedge clk) h <= ~h; always_ff @(posedge h) y <= a[0];
endmodule

// want: several clocks
module two_clocks (input c, d, `A, output logic y, z);
  always_ff @(posedge c) y <= a[0]; always_ff @(posedge d) z <= y;
endmodule

// want: leak
module falling (input clk, `A, output y);
  logic q; always_ff @(negedge clk) q <= a[0]; assign y = q ^ a[1];
endmodule

// want: secure
module both_edges (input clk, `A, output logic y);
  logic h; always_ff @(posedge clk) h <= a[0]; always_ff @(negedge clk) y <= h;
endmodule

// want: clock is a share
module share_clock (`A, output logic y);
  always_ff @(posedge a[1]) y <= a[0];
endmodule

// want: asynchronous control
module share_reset (input clk, `A, output logic y);
  wire r = a[1]; always_ff @(posedge clk or posedge r) if (r) y <= 0; else y <= a[0];
endmodule

// want: always active
module held_reset (input clk, `A, output y);
  flop u (.clk, .rst_n(1'b0), .d(a[0]), .q(y));
endmodule

// want: asynchronous loads
module set_and_reset (input clk, s, r, `A, output logic y);
  always @(posedge clk or posedge s or posedge r) if (r) y <= 0; else if (s) y <= 1; else y <= a[0];
endmodule

// want: leak
module memory (input clk, input [1:0] w, r, `A, output y);
  logic words [4]; always_ff @(posedge clk) words[w] <= a[0]; assign y = words[r] ^ a[1];
endmodule

// want: rom.mem. is neither beside
module loaded (`A, output y);
  logic m [4]; initial $readmemb("/rom.mem", m); assign y = m[a];
endmodule

// want: a signal may have at most
module vast_memory (input clk, input [31:0] i, `A, output y);
  logic m [1<<28]; always_ff @(posedge clk) m[i] <= a[0]; assign y = m[i];
endmodule

// want: leak
module bundled (`A, output y);
  pair p (); assign {p.first, p.second} = a; joiner u (.p, .y);
endmodule

// want: interface port
module open_interface (pair p, `A, output y);
  assign y = a[0] ^ p.first;
endmodule

// want: leak
module typed (`A, output y);
  parity #(.T(logic [1:0])) u (.d(a), .q(y));
endmodule

// want: leak
module by_string (`A, output y);
  named #(.MODE("x; shell")) u (.i(a), .o(y));
endmodule

// want: leak
module by_defparam (`A, output y);
  named u (.i(a), .o(y)); defparam u.MODE = "x; shell";
endmodule

// want: leak
module array_of (`A, output [1:0] y);
  parity u [1:0] (.d(a ^ {a[0], a[1]}), .q(y));
endmodule

// want: escaped name
module escaped (`A, output y);
  \box;shell u (a, y);
endmodule

// want: hierarchical reference
module reaching_in (input clk, `A, output y);
  flop u (.clk, .rst_n(1'b1), .d(a[0]), .q()); assign y = u.q;
endmodule

// want: leak
module x_mask (`A, output y);
  assign y = (a[0] ^ 1'bx) ^ a[1];
endmodule

// want: nothing drives m
module undriven (`A, output y);
  wire m; assign y = (a[0] ^ m) ^ a[1];
endmodule

// want: leak
module x_default (input s, `A, output y);
  logic t; always_comb begin t = 'x; if (s) t = a[0]; end assign y = (!s & t) ^ a[1];
endmodule

// want: secure
module x_harmless (input s, `A, output logic y);
  always_comb begin y = 'x; if (s) y = a[0]; end
endmodule

// want: leak
module past_the_end (input [1:0] i, `A, output y);
  wire [2:0] t = {3{a[0]}}; assign y = (i == 3 & t[i]) ^ a[1];
endmodule

// want: leak
module past_a_memory (input clk, input [1:0] i, w, `A, output y);
  logic t [3]; always_ff @(posedge clk) t[w] <= a[0]; assign y = (i == 3 & t[i]) ^ a[1];
endmodule

// want: tri-state
module tristate (input en, `A, output y);
  assign y = en ? a[0] : 1'bz;
endmodule

// want: tri-state
module bidirectional (`A, inout y);
  assign y = a[0];
endmodule

// want: leak
module wired_or (`A, output y);
  wor w; assign w = a[0]; assign w = a[1]; assign y = w;
endmodule

// want: more than one driver
module two_drivers (`A, output y);
  assign y = ~a[0]; assign y = ~a[1];
endmodule

// want: leak
module primitives (`A, output y);
  xor (y, a[0], a[1]);
endmodule

// want: unknown module
module vendor (`A, output y);
  LUT2 #(.INIT(6)) u (.I0(a[0]), .I1(a[1]), .O(y));
endmodule

// want: black box
module boxed (`A, output y);
  box u (a, y);
endmodule

// want: also declared
module twice (`A, output y);
  copied u (a, y);
endmodule

// want: secure
module asserted (input clk, `A, output logic y);
  assert property (@(posedge clk) ^a |=> y); always_ff @(posedge clk) begin y <= #1 a[0]; assert (^a) else $error("odd"); $display(^a); end
endmodule

// want: not supported
module aliased (`A, output y);
  wire p, q; alias p = q; assign p = a[0], y = q;
endmodule

// want: leak
module loose_type (`A, output y);
  pair_t p; assign p = a, y = ^p;
endmodule

// want: leak
module loose_constant (`A, output y);
  picked u (.i(a), .s(PICK), .o(y));
endmodule

// want: leak
module loose_import (`A, output y);
  assign y = a[LOW] ^ a[1];
endmodule

// want: leak
module relative (`A, output y);
  `include "../include/join.svh"
endmodule

// want: leak
module computed (`A, output y);
  `include `NAME
endmodule

// want: does not end within 4000 rounds
module endless (`A, output logic y);
  always_comb begin y = 0; while (1) y = y ^ a[0]; end
endmodule

// want: depth
module recursive (`A, output y);
  recursive u (.a, .y);
endmodule

// want: path of more than
module long_path (`A, output y);
  level6 u (a[0], a[1], y);
endmodule

// want: more than \d+ gates
module too_many (`A, output y);
  level8 u (a[0], a[1], y);
endmodule

// want: nothing drives m
module not_loaded #(parameter FILE = "") (`A, output y);
  logic m [2]; initial if (FILE != "") $readmemb(FILE, m); assign y = m[a[0]];
endmodule

// want: secure
module enabled (input clk, rst_n, en, `A, (* masklint = "random" *) input r, output y);
  logic [1:0] masked;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) masked <= 0; else if (en) masked <= {masked[0], a[0] ^ r};
  assign y = masked[1] ^ a[1];
endmodule

// want: leak
module never_enabled (input clk, rst_n, en, `A, (* masklint = "random" *) input r, output y);
  logic mask;
  always_ff @(posedge clk or negedge rst_n) if (!rst_n) mask <= 0; else if (en) mask <= r;
  assign y = (a[0] ^ mask) ^ a[1];
endmodule
