interface pair; logic first, second; endinterface
module joiner (pair p, output y); assign y = p.first ^ p.second; endmodule
(* blackbox *) module box (input [1:0] i, output o); endmodule
(* blackbox *) module \box;shell (i, o); input [1:0] i; output o; endmodule
module parity #(type T = logic) (input T d, output q); assign q = ^d; endmodule
module named #(parameter MODE = "safe") (input [1:0] i, output o); assign o = MODE == "x; shell" ? ^i : i[0]; endmodule
module picked (input [1:0] i, s, output o); assign o = s[1] ? ^i : 0; endmodule
module flop (input clk, rst_n, d, output logic q); always_ff @(posedge clk or negedge rst_n) if (!rst_n) q <= 0; else q <= d; endmodule
module copied (input [1:0] i, output o); assign o = i[0]; endmodule

module level0 (input i, j, output o); assign o = i & j; endmodule
module level1 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level0 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level2 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level1 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level3 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level2 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level4 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level3 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level5 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level4 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level6 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level5 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level7 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level6 u [9:0] (w[9:0], j, w[10:1]); endmodule
module level8 (input i, j, output o); wire [10:0] w; assign w[0] = i, o = w[10]; level7 u [9:0] (w[9:0], j, w[10:1]); endmodule
