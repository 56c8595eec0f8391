//! Finds the stand-ins for vendors' primitives in Verilog that a circuit brought with it.

/// Words that start a declaration, which alone gives a module no behaviour.
const DECLARATIONS: [&str; 7] = ["input", "output", "inout", "parameter", "localparam", "wire", "reg"];

fn without_comments(code: &str) -> String {
    let (mut text, mut rest) = (String::new(), code);
    let ends = [("//", "\n"), ("/*", "*/"), ("(* ", "*)")];
    while let Some((start, end)) = ends.iter().filter_map(|(start, end)| Some((rest.find(start)?, end))).min()
    {
        text.extend([&rest[..start], " "]);
        rest = rest[start + 2..].split_once(end).map_or("", |(_, after)| after);
    }
    text + rest
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !(c.is_alphanumeric() || "_$".contains(c))).filter(|word| !word.is_empty())
}

/// The names of the modules in `code` that have an output, and only declarations.
pub(super) fn modules_in(code: &str) -> Vec<String> {
    let code = without_comments(code);
    let empty = code.split("endmodule").filter_map(|module| {
        let name = words(module).skip_while(|word| *word != "module").nth(1)?;
        let declares = |item: &str| match words(item).next() {
            Some("wire" | "reg" | "output") if item.contains('=') => false,
            first => first.is_none_or(|word| DECLARATIONS.contains(&word)),
        };
        let has_output = words(module).any(|word| matches!(word, "output" | "inout"));
        (has_output && module.split(';').skip(1).all(declares)).then(|| name.to_owned())
    });
    empty.collect()
}

#[test]
fn only_a_module_with_no_behaviour_is_empty() {
    let code = "(* blackbox *)\nmodule OB(input I, output O);\n// assign O = I;\nparameter P = 1;\nendmodule
        module real_one(input I, output O); assign O = I; endmodule
        module old_style(I, O); input I; output O; endmodule
        module short(I, O); input I; output O; wire O = I; endmodule";
    assert_eq!(modules_in(code), ["OB", "old_style"]);
}
