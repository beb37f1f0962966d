// Adams Bridge's masked Keccak instantiates this cell, but the project does not supply it.
module abr_prim_xor2 #(parameter int Width = 1) (
    input  logic [Width-1:0] in0_i, in1_i,
    output logic [Width-1:0] out_o
);
  assign out_o = in0_i ^ in1_i;
endmodule
