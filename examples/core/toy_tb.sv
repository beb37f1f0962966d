// Encrypts one block, and compares the result with that of the cipher without masks.
module toy_tb;
  logic clk = 0, rst = 1, start = 0, done;
  logic [15:0] seed = 16'h2b41;
  logic [1:0][3:0] plain = {4'hc, 4'h5}, key = {4'h9, 4'he}, cipher;
  logic [3:0] want;

  toy_core dut (.*);
  always #5 clk = ~clk;

  function automatic logic [3:0] times(input logic [3:0] x, y);
    logic [6:0] wide;
    wide = 0;
    for (int i = 0; i < 4; i++) if (y[i]) wide ^= 7'(x) << i;
    for (int i = 6; i > 3; i--) if (wide[i]) wide ^= 7'b10011 << i - 4;
    return wide[3:0];
  endfunction

  initial begin
    $dumpfile("toy.vcd");
    $dumpvars(0, toy_tb);
    want = plain[0] ^ plain[1];
    for (int round = 0; round < 4; round++) want = times(want, key[0] ^ key[1]) ^ round;

    repeat (2) @(negedge clk);
    {rst, start} = 2'b01;
    @(negedge clk) start = 0;
    wait (done);
    if ((cipher[0] ^ cipher[1]) !== want) $fatal(1, "wrong ciphertext");
    $display("the ciphertext is right");
    repeat (2) @(negedge clk);
    $finish;
  end
endmodule
