module refresh (
  input clk,
  (* masklint = "shares a" *) input [2:0][3:0] a,
  (* masklint = "random" *) input [1:0][3:0] r,
  output logic [2:0][3:0] y
);
  always_ff @(posedge clk) y <= {a[2] ^ r[0] ^ r[1], a[1] ^ r[1], a[0] ^ r[0]};
endmodule

// The mask cancels, so that y and the last share give the secret.
module reuse (
  input clk,
  (* masklint = "shares a" *) input [2:0][3:0] a,
  (* masklint = "random" *) input [3:0] r,
  output [3:0] y
);
  logic [1:0][3:0] masked;
  always_ff @(posedge clk) masked <= {a[1] ^ r, a[0] ^ r};
  assign y = masked[0] ^ masked[1];
endmodule
