// OpenTitan's Keccak round, with the one rule that its controller has to keep.
module keccak_protocol
  import prim_mubi_pkg::*;
(
  input  logic          clk_i,
  input  logic          rst_ni,
  input  logic [4:0]    rnd_i,
  input  mubi4_t        phase_sel_i,
  input  logic          dom_out_low_i,
  input  logic          dom_in_low_i,
  input  logic          dom_in_rand_ext_i,
  input  logic          dom_update_i,
  input  logic [799:0]  rand_i,
  input  logic [1599:0] s_i[2],
  output logic [1599:0] s_o[2]
);
  // The multipliers load only while they get fresh masks.
  logic loads_fresh_masks;
  assign loads_fresh_masks = !dom_update_i || dom_in_rand_ext_i;

  keccak_2share #(.EnMasking(1)) u_round (.lc_escalate_en_i(lc_ctrl_pkg::Off), .*);
endmodule
