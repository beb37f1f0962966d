// Behavioural models of the standard cells that the two S-boxes use.
module INV_X1   (input A, output ZN);       assign ZN = ~A;         endmodule
module NAND2_X1 (input A1, A2, output ZN);  assign ZN = ~(A1 & A2); endmodule
module NOR2_X1  (input A1, A2, output ZN);  assign ZN = ~(A1 | A2); endmodule
module XNOR2_X1 (input A, B, output ZN);    assign ZN = A ~^ B;     endmodule
module XOR2_X1  (input A, B, output Z);     assign Z = A ^ B;       endmodule
module XOR2_X2  (input A, B, output Z);     assign Z = A ^ B;       endmodule

module DFF_X1 (input D, CK, output logic Q, output QN);
  always_ff @(posedge CK) Q <= D;
  assign QN = ~Q;
endmodule
