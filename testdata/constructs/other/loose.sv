typedef logic [1:0] pair_t;
localparam PICK = 2;
import bounds::*;
