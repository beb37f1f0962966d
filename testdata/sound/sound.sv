// Gadgets that are secure under glitches, as seeds for mutants.

module dom_and #(parameter N = 2) (
    input clk,
    (* masklint = "shares a" *) input [N-1:0] a,
    (* masklint = "shares b" *) input [N-1:0] b,
    (* masklint = "random" *) input [N*(N-1)/2-1:0] r,
    output [N-1:0] c
);
  for (genvar i = 0; i < N; i++) begin : domain
    logic [N-1:0] terms;
    for (genvar j = 0; j < N; j++) begin : term
      localparam HIGH = i > j ? i : j, LOW = i + j - HIGH;
      if (i == j) always_ff @(posedge clk) terms[j] <= a[i] & b[j];
      else always_ff @(posedge clk) terms[j] <= a[i] & b[j] ^ r[HIGH*(HIGH-1)/2+LOW];
    end
    assign c[i] = ^terms;
  end
endmodule

module hpc2_and (
    input clk,
    (* masklint = "shares a" *) input [1:0] a,
    (* masklint = "shares b" *) input [1:0] b,
    (* masklint = "random" *) input r,
    output [1:0] c
);
  logic [1:0] late, masked, own, crossed, pad;
  logic mask;
  always_ff @(posedge clk) begin
    {late, masked, mask} <= {b, {b[0], b[1]} ^ {2{r}}, r};
    {own, crossed, pad}  <= {a & late, a & masked, ~a & {2{mask}}};
  end
  assign c = own ^ crossed ^ pad;
endmodule

module and_of_three (
    input clk,
    (* masklint = "shares a" *) input [1:0] a,
    (* masklint = "shares b" *) input [1:0] b,
    (* masklint = "shares c" *) input [1:0] c,
    (* masklint = "random" *) input [1:0] r,
    output [1:0] y
);
  logic [1:0] product, held;
  dom_and first (clk, a, b, r[0], product);
  always_ff @(posedge clk) held <= product;
  dom_and second (clk, held, c, r[1], y);
endmodule

module chi (
    input clk,
    (* masklint = "shares x [*][0] [*][1]" *) input [2:0][1:0] x,
    (* masklint = "random" *) input [2:0] r,
    output [2:0][1:0] y
);
  for (genvar i = 0; i < 3; i++) begin : lane
    logic [1:0] product, late;
    dom_and gate (clk, x[(i+1)%3] ^ 2'b01, x[(i+2)%3], r[i], product);
    always_ff @(posedge clk) late <= x[i];
    assign y[i] = late ^ product;
  end
endmodule

// Changes an arithmetic sharing's mask in two steps.
module remask (
    input clk,
    (* masklint = "shares x modulus 8" *) input [1:0][2:0] x,
    (* masklint = "random" *) input [2:0] r,
    output logic [2:0] masked, mask
);
  logic [2:0] first, second, late;
  always_ff @(posedge clk) {first, second, late, masked, mask} <= {3'(x[0] - r), x[1], r, 3'(first + second), late};
endmodule

// Too large to enumerate.
module adder #(parameter W = 8) (
    input clk,
    (* masklint = "shares a [*][0] [*][1]" *) input [W-1:0][1:0] a,
    (* masklint = "shares b [*][0] [*][1]" *) input [W-1:0][1:0] b,
    (* masklint = "random" *) input [W-1:0][1:0] r,
    output [W-1:0][1:0] sum
);
  logic [W:0][1:0] carry;
  assign carry[0] = 0;
  for (genvar i = 0; i < W; i++) begin : place
    logic [1:0] made, passed;
    hpc2_and make (clk, a[i], b[i], r[i][0], made);
    hpc2_and pass (clk, carry[i], a[i] ^ b[i], r[i][1], passed);
    assign carry[i+1] = made ^ passed, sum[i] = a[i] ^ b[i] ^ carry[i];
  end
endmodule
