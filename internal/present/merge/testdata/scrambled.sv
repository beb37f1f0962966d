// Keccak's chi is a bijection on any odd width, so the mask is uniform.
module scramble (input [60:0] r, output mask);
  logic [60:0] x, mixed;
  always_comb begin
    x = r;
    for (int round = 0; round < 6; round++) begin
      for (int i = 0; i < 61; i++) mixed[i] = x[i * 7 % 61];
      x = mixed ^ (~{mixed[0], mixed[60:1]} & {mixed[1:0], mixed[60:2]});
    end
  end
  assign mask = x[0];
endmodule
module d #(FAINT = 0) (
  (* masklint = "shares a" *) input [1:0] a, (* masklint = "random" *) input [60:0] r,
  (* masklint = "random" *) input [7:0] rare, output y
);
  logic mask;
  scramble u (.r, .mask);
  wire half = a[0] ^ (mask | FAINT & &rare);
  assign y = half ^ a[1];
endmodule
module wide (
  (* masklint = "shares a" *) input [1:0] a, (* masklint = "random" *) input [60:0] r,
  (* masklint = "random" *) input [7:0] rare, input [299:0] p, output y, output [299:0] z
);
  logic mask;
  scramble u (.r, .mask);
  wire half = a[0] ^ (mask | &rare);
  assign y = half ^ a[1];
  assign z = p ^ {300{a[0] ^ mask ^ a[1]}};
endmodule
