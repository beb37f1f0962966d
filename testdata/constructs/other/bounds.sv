package bounds; localparam LOW = 0; endpackage
