// This serves the same purpose as design.sv, for the parts of netlists that are not structural.
module warmup_cell #(parameter INIT = 1'b0) (input C, R, D, output reg Q);
  initial Q = INIT;
  always @(posedge C, posedge R)
    if (R) Q <= 1'b0;
    else Q <= D;
endmodule

module warmup(clk, a, y);
  input clk;
  input [3:0] a;
  output [1:0] y;
  (* keep = 1 *) wire w;
  assign w = a[0] ? ~(a[1] & a[2]) : a[2] ^ a[3] | a[1];
  nand gate (y[0], w, a[0]);
  warmup_cell #(.INIT(1'b1)) register (.C(clk), .R(a[3]), .D(w), .Q(y[1]));
endmodule
