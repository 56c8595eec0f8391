// Gowin's simple dual-port block RAM, as Yosys's mapping uses it: 2048 bytes of nine bits that start
// at zero. It follows that mapping, so it is no evidence about the silicon.
module SDPX9B #(
    parameter BIT_WIDTH_0 = 36, BIT_WIDTH_1 = 36
) (
    input CLKA, CEA, CLKB, CEB, OCE, RESET,
    input [2:0] BLKSELA, BLKSELB,
    input [13:0] ADA, ADB,
    input [35:0] DI,
    output reg [35:0] DO
);
    localparam WRITTEN = BIT_WIDTH_0 / 9, READ = BIT_WIDTH_1 / 9;
    reg [8:0] bytes[0:2047];
    integer lane;

    initial begin
        DO = 0;
        for (lane = 0; lane < 2048; lane = lane + 1) bytes[lane] = 0;
    end

    // The low address bits are the byte enables of a wide port.
    always @(posedge CLKA)
        for (lane = 0; lane < WRITTEN; lane = lane + 1)
            if (CEA && (WRITTEN == 1 || ADA[lane])) bytes[(ADA[13:3] & -WRITTEN) + lane] <= DI[9*lane+:9];

    always @(posedge CLKB)
        for (lane = 0; lane < READ; lane = lane + 1)
            if (RESET) DO[9*lane+:9] <= 0;
            else if (CEB) DO[9*lane+:9] <= bytes[(ADB[13:3] & -READ) + lane];
endmodule
