module copied (input [1:0] i, output o); assign o = ^i; endmodule
