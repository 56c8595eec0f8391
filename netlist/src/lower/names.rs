//! Resolves the syntax tree's names, which are strings such as `lanes[i-1]$q`.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::Refusal;
use crate::error::join_path;
use crate::expr::{Expr, Node};
use crate::ir::{Signal, SignalId};
use crate::types::{Kind, Type};

/// What an expression stands for.
#[derive(Clone)]
pub(super) enum Value {
    Typed(Expr, Type),
    /// A Rust integer, which takes its width from where it is used.
    Number(BigInt),
}

/// A signal, or a field of one.
pub(super) struct Place {
    pub signal: SignalId,
    pub offset: usize,
    pub ty: Type,
}

/// Everything that one `update` function can name.
pub(super) struct Names<'a> {
    pub signals: &'a [Signal],
    by_name: FxHashMap<&'a str, SignalId>,
    constants: &'a [(String, Type, BigUint)],
    enums: Vec<Type>,
    /// The enclosing loops' variables, outermost first.
    pub loops: Vec<(String, usize)>,
    pub signed_casts: std::cell::RefCell<Vec<Expr>>,
}

impl<'a> Names<'a> {
    pub fn new(signals: &'a [Signal], constants: &'a [(String, Type, BigUint)]) -> Self {
        let mut enums = Vec::new();
        signals.iter().for_each(|signal| signal.ty.collect_enums(&mut enums));
        constants.iter().for_each(|(_, ty, _)| ty.collect_enums(&mut enums));
        let by_name = signals.iter().enumerate().map(|(id, s)| (s.name.as_str(), id)).collect();
        Self { signals, by_name, constants, enums, loops: Vec::new(), signed_casts: Default::default() }
    }

    /// The value that `text` reads. `wanted` tells apart two enums of one name.
    pub fn read(&self, text: &str, wanted: Option<&Type>) -> Result<Value, Refusal> {
        if let Some(value) = self.loop_variable(text) {
            if self.by_name.contains_key(text) || self.constants.iter().any(|(name, ..)| name == text) {
                return Err(format!(
                    "`{text}` is both a field and a loop's variable, which rust-hdl's `#[hdl_gen]` does not tell \
                     apart: use Luxgate's, or rename one"
                ));
            }
            return Ok(Value::Number(value.into()));
        }
        let (name, fields) = self.split(text)?;
        let (expr, ty) = if let Some(&id) = self.by_name.get(name.as_str()) {
            let ty = self.signals[id].ty.clone();
            (Expr::signal(id, ty.width), ty)
        } else if let Some((name, ty, value)) = self.constants.iter().find(|c| c.0 == name) {
            (Expr::new(ty.width, Node::Constant(value.clone(), Some(name.clone()))), ty.clone())
        } else {
            self.variant(&name, wanted)?
        };
        let (offset, ty) = field(&ty, &fields)?;
        Ok(Value::Typed(expr.slice(offset, ty.width), ty))
    }

    pub fn place(&self, text: &str) -> Result<Place, Refusal> {
        let (name, fields) = self.split(text)?;
        let signal = *self.by_name.get(name.as_str()).ok_or_else(|| unknown(&name))?;
        let (offset, ty) = field(&self.signals[signal].ty, &fields)?;
        Ok(Place { signal, offset, ty })
    }

    fn loop_variable(&self, name: &str) -> Option<usize> {
        self.loops.iter().rev().find(|(variable, _)| variable == name).map(|(_, value)| *value)
    }

    fn variant(&self, name: &str, wanted: Option<&Type>) -> Result<(Expr, Type), Refusal> {
        let mut parts = name.rsplit('$');
        let (Some(variant), Some(enum_name)) = (parts.next(), parts.next()) else {
            return Err(unknown(name));
        };
        let find = |ty: &Type| match &ty.kind {
            Kind::Enum(declared) if declared.name == enum_name => {
                variant_of(ty, variant).map(|expr| (expr, ty.clone()))
            }
            _ => None,
        };
        if let Some(found) = wanted.and_then(find) {
            return Ok(found);
        }
        let mut found = self.enums.iter().filter_map(find);
        match (found.next(), found.next()) {
            (Some(only), None) => Ok(only),
            (Some(_), Some(_)) => Err(format!("two enums here are called `{enum_name}`: rename one")),
            (None, _) => Err(unknown(name)),
        }
    }

    /// Splits `a[i]$val()$b$c` into the atom's name, `a$0`, and the struct fields after it.
    fn split(&self, text: &str) -> Result<(String, Vec<String>), Refusal> {
        let text: String = text.replace("r#", "").split_whitespace().collect();
        let mut name = String::new();
        let mut rest = text.as_str();
        while let Some((before, inside)) = rest.split_once('[') {
            let mut parser = IndexParser { names: self, rest: inside };
            let (Some(index), Some(after)) = (parser.sum(), parser.rest.strip_prefix(']')) else {
                return Err(format!(
                    "rust-hdl's `#[hdl_gen]` keeps the index in `{}` only if it is made of numbers and loop \
                     variables: use Luxgate's `#[hdl_gen]`, which takes any constant or signal",
                    text.replace('$', ".")
                ));
            };
            name += &format!("{before}${index}");
            rest = after;
        }
        name += rest;
        let parts: Vec<&str> = name.split('$').collect();
        // A field may itself be called `next`, so the name must end at an atom.
        let end = (1..parts.len()).find(|&at| match parts[at] {
            "next" => self.by_name.contains_key(parts[..at].join("$").as_str()),
            part => part == "val()",
        });
        Ok(match end {
            Some(at) => (parts[..at].join("$"), parts[at + 1..].iter().map(|&f| f.into()).collect()),
            None => (name.clone(), Vec::new()),
        })
    }
}

/// The constant for one variant of the enum `ty`.
pub(super) fn variant_of(ty: &Type, variant: &str) -> Option<Expr> {
    let Kind::Enum(declared) = &ty.kind else { return None };
    let index = declared.variants.iter().position(|name| name == variant)?;
    let name = format!("{}${variant}", declared.name);
    Some(Expr::new(ty.width, Node::Constant(index.into(), Some(name))))
}

fn field(ty: &Type, path: &[String]) -> Result<(usize, Type), Refusal> {
    path.iter().try_fold((0, ty.clone()), |(base, ty), wanted| {
        let found = ty.fields().find(|(_, name, _)| name == wanted);
        found.map(|(offset, _, ty)| (base + offset, ty.clone())).ok_or_else(|| unknown(wanted))
    })
}

fn unknown(name: &str) -> Refusal {
    format!(
        "`{}` is not a signal, sub-block port, state or `Constant` of this circuit: the syntax tree \
         of rust-hdl's `#[hdl_gen]` does not hold the value of a Rust constant, a const generic or a state \
         without its enum's name, so use Luxgate's `#[hdl_gen]`, or a `Constant` field",
        join_path("", name)
    )
}

/// A Rust integer literal, with any radix, underscores and suffix.
pub(super) fn parse_integer(text: &str) -> Option<BigUint> {
    let text = text.replace('_', "");
    let (radix, digits) = match text.get(..2) {
        Some("0x") => (16, &text[2..]),
        Some("0o") => (8, &text[2..]),
        Some("0b") => (2, &text[2..]),
        _ => (10, &text[..]),
    };
    BigUint::parse_bytes(digits.split(['u', 'i']).next()?.as_bytes(), radix)
}

/// Evaluates the integer arithmetic between a name's square brackets.
struct IndexParser<'a> {
    names: &'a Names<'a>,
    rest: &'a str,
}

impl IndexParser<'_> {
    fn take(&mut self, symbols: &[char]) -> Option<char> {
        let symbol = self.rest.chars().next().filter(|next| symbols.contains(next))?;
        self.rest = &self.rest[1..];
        Some(symbol)
    }

    fn sum(&mut self) -> Option<usize> {
        let mut total = self.product()?;
        while let Some(symbol) = self.take(&['+', '-']) {
            let apply = if symbol == '+' { usize::checked_add } else { usize::checked_sub };
            total = apply(total, self.product()?)?;
        }
        Some(total)
    }

    fn product(&mut self) -> Option<usize> {
        let mut total = self.atom()?;
        while let Some(symbol) = self.take(&['*', '/', '%']) {
            let apply = match symbol {
                '*' => usize::checked_mul,
                '/' => usize::checked_div,
                _ => usize::checked_rem,
            };
            total = apply(total, self.atom()?)?;
        }
        Some(total)
    }

    fn atom(&mut self) -> Option<usize> {
        if self.take(&['(']).is_some() {
            let inner = self.sum()?;
            return self.take(&[')']).map(|_| inner);
        }
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_')?;
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest;
        self.names.loop_variable(word).or_else(|| parse_integer(word)?.to_usize())
    }
}
