//! Verilog names for Rust ones.

use rustc_hash::FxHashSet;

/// Reserved in Verilog or SystemVerilog, since many tools read every file as the latter.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign \
    assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez \
    cell chandle checker class clocking cmos config const constraint context continue cover \
    covergroup coverpoint cross deassign default defparam design disable dist do edge else end \
    endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask \
    enum event eventually expect export extends extern final first_match for force foreach forever \
    fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins \
    illegal_bins implements implies import incdir include initial inout input inside instance int \
    integer interconnect interface intersect join join_any join_none large let liblist library local \
    localparam logic longint macromodule matches medium modport module nand negedge nettype new \
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos \
    posedge primitive priority program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime \
    ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always \
    s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled \
    signed small soft solve specify specparam static string strong strong0 strong1 struct supply0 \
    supply1 sync_accept_on sync_reject_on table tagged task throughout time timeprecision timeunit \
    tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 \
    unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak \
    weak0 weak1 while wildcard wire with within wor xnor xor bool wone wreal";

/// Verilator gives these a meaning even when they are escaped.
const UNESCAPABLE: [&str; 6] = ["mailbox", "process", "semaphore", "std", "super", "this"];

fn is_keyword(name: &str) -> bool {
    static SET: std::sync::LazyLock<FxHashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split_whitespace().collect());
    SET.contains(name)
}

/// Whether `name` can stand in Verilog as it is.
pub(super) fn is_plain(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && !is_keyword(name)
        && !UNESCAPABLE.contains(&name)
}

/// `State$WaitForIdle` as `STATE_WAIT_FOR_IDLE`.
pub(super) fn constant_case(name: &str) -> String {
    let mut upper = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if c.is_uppercase() && after_lower {
            upper.push('_');
        }
        after_lower = c.is_lowercase() || c.is_ascii_digit();
        upper.push(c.to_ascii_uppercase());
    }
    upper
}

/// The names that are taken in one Verilog scope.
#[derive(Default)]
pub(super) struct Namespace(FxHashSet<String>);

impl Namespace {
    /// Takes `name` exactly as it is, for foreign Verilog to find.
    pub fn keep(&mut self, name: &str) -> String {
        self.0.insert(name.to_owned());
        if is_keyword(name) { format!("\\{name} ") } else { name.to_owned() }
    }

    /// Takes the free name that is nearest to `wanted`.
    pub fn claim(&mut self, wanted: &str) -> String {
        let legal = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let mut base: String = wanted.chars().map(legal).collect();
        if UNESCAPABLE.contains(&base.as_str()) {
            base.push('_');
        }
        let numbered = (2..).map(|number| format!("{base}_{number}"));
        let mut candidates = std::iter::once(base.clone()).chain(numbered);
        let free = candidates.find(|name| !self.0.contains(name));
        self.keep(&free.expect("there is no end of numbers"))
    }
}
