// The majority of three shared bits. One gadget has lost its mask.
module majority (
    input logic clk,
    (* masklint = "shares x" *) input logic [1:0] x,
    (* masklint = "shares y" *) input logic [1:0] y,
    (* masklint = "shares z" *) input logic [1:0] z,
    (* masklint = "random" *) input logic [2:0] r,
    output logic [1:0] m
);
  logic [1:0] xy;
  logic [1:0] yz;
  logic [1:0] zx;
  delay u_out (.clk, .d(xy ^ yz ^ zx), .q(m));
  dom_and u_xy (.clk, .a(x), .b(y), .r(r[0]), .c(xy));
  dom_and u_yz (.clk, .a(y), .b(z), .r(r[1]), .c(yz));
  dom_and u_zx (.clk, .a(z), .b(x), .r(1'b0), .c(zx));
endmodule
