//! The PLLs and block RAMs, of which Yosys has no models. These follow Yosys's mapping, and so are no
//! evidence about the silicon.

const PLLS: &str = "
module PLLA #(parameter FCLKIN = 0, IDIV_SEL = 0, FBDIV_SEL = 0, MDIV_SEL = 0, CLKFB_SEL = 0, SSC_EN = 0,
    ODIV0_SEL = 0, ODIV1_SEL = 0, ODIV2_SEL = 0, ODIV3_SEL = 0, ODIV4_SEL = 0, ODIV5_SEL = 0, ODIV6_SEL = 0,
    CLKOUT0_EN = 0, CLKOUT1_EN = 0, CLKOUT2_EN = 0, CLKOUT3_EN = 0, CLKOUT4_EN = 0, CLKOUT5_EN = 0, CLKOUT6_EN = 0
) (
    input CLKIN, CLKFB, RESET, RESET_I, RESET_O, PLLPWD, PSDIR, PSPULSE, SSCPOL, SSCON, MDCLK, MDAINC,
    input [2:0] PSSEL, SSCMDSEL_FRAC, input [6:0] SSCMDSEL, input [1:0] MDOPC, input [7:0] MDWDI,
    output CLKOUT0, LOCK
);
    assign CLKOUT0 = CLKIN, LOCK = 1;
endmodule

module rPLL #(parameter DEVICE = 0, FCLKIN = 0, IDIV_SEL = 0, FBDIV_SEL = 0, ODIV_SEL = 0) (
    input CLKIN, CLKFB, RESET, RESET_P, input [5:0] FBDSEL, IDSEL, ODSEL, input [3:0] PSDA, DUTYDA, FDLY,
    output CLKOUT, LOCK
);
    assign CLKOUT = CLKIN, LOCK = 1;
endmodule
";

/// An address counts bits, eight to a byte even where a byte has nine. The low address bits of a port of
/// several bytes are their enables.
const RAM: &str = "
module block_ram #(parameter WRITTEN = 9, READ = 9, parameter [18431:0] INIT = 0) (
    input CLKA, CEA, CLKB, CEB, RESET, input [13:0] ADA, ADB, input [35:0] DI, output reg [35:0] DO = 0
);
    localparam BYTE = WRITTEN % 9 == 0 ? 9 : 8;
    reg cells[0:18431];
    integer at, from, to;
    function integer first(input integer address, input integer width);
        first = address / (width * 8 / BYTE) * width;
    endfunction
    initial for (at = 0; at < 18432; at = at + 1) cells[at] = INIT[at];
    always @(posedge CLKA)
        if (CEA)
            for (to = 0; to < WRITTEN; to = to + 1)
                if (WRITTEN <= BYTE || ADA[to / BYTE]) cells[first(ADA, WRITTEN) + to] <= DI[to];
    always @(posedge CLKB)
        if (RESET) DO <= 0;
        else if (CEB) for (from = 0; from < READ; from = from + 1) DO[from] <= cells[first(ADB, READ) + from];
endmodule
";

/// Both kinds of simple dual-port RAM, each with `body`, in which `CONTENT` stands for its whole content.
fn rams(body: &str) -> String {
    let rows = || (0..64).rev().map(|row| format!("INIT_RAM_{row:02X}"));
    let module = |(name, byte): (&str, usize)| {
        format!(
            "module {name} #(parameter READ_MODE = 0, BIT_WIDTH_0 = 0, BIT_WIDTH_1 = 0, BLK_SEL_0 = 0, BLK_SEL_1 = 0,\n\
             RESET_MODE = 0, parameter [{}:0] {} = 0) (input CLKA, CEA, CLKB, CEB, OCE, RESET, RESETA, RESETB,\n\
             input [2:0] BLKSELA, BLKSELB, input [13:0] ADA, ADB, input [{top}:0] DI, output [{top}:0] DO);\n{}\nendmodule\n",
            32 * byte - 1,
            Vec::from_iter(rows()).join(" = 0, "),
            body.replace("CONTENT", &format!("{{{}}}", Vec::from_iter(rows()).join(", "))),
            top = 4 * byte - 1,
        )
    };
    [("SDPB", 8), ("SDPX9B", 9)].map(module).concat()
}

pub(super) fn for_simulation() -> String {
    let body =
        "block_ram #(BIT_WIDTH_0, BIT_WIDTH_1, CONTENT) ram (CLKA, CEA, CLKB, CEB, RESET, ADA, ADB, DI, DO);";
    [PLLS, RAM, &rams(body)].concat()
}

/// What is on the write port matters only while it writes.
pub(super) fn stand_ins() -> String {
    let cut = "(* blackbox *) module cut_ram(input [65:0] in, output [35:0] out); endmodule\n";
    let body = "wire [35:0] data = DI, read; assign DO = read;\n\
                cut_ram cut ({CEA, CEB, ADB, CEA ? {ADA, data} : 50'd0}, read);";
    [PLLS, cut, &rams(body)].concat()
}
