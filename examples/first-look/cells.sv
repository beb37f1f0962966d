// A domain-oriented AND. It is sound if r is fresh, and a and b are shared independently.
module dom_and (
    input  logic       clk,
    input  logic [1:0] a, b,
    input  logic       r,
    output logic [1:0] c
);
  logic [1:0] inner, outer;
  always_ff @(posedge clk) begin
    inner <= a & b;
    outer <= (a & {b[0], b[1]}) ^ {2{r}};
  end
  assign c = inner ^ outer;
endmodule

module delay (
    input  logic       clk,
    input  logic [1:0] d,
    output logic [1:0] q
);
  always_ff @(posedge clk) q <= d;
endmodule
