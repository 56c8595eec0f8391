//! The types of signals.

use std::sync::Arc;

use rust_hdl::prelude::{TypeDescriptor, TypeKind, clog2};

use crate::expr::Expr;

/// How many bits a signal has and what they mean.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub width: usize,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Unsigned,
    Signed,
    Clock,
    Enum(Arc<Enum>),
    /// Fields from the least significant bit up.
    Struct(Arc<[(String, Type)]>),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Enum {
    pub name: String,
    pub variants: Vec<String>,
}

impl Type {
    pub(crate) fn unsigned(width: usize) -> Self {
        Self { width, kind: Kind::Unsigned }
    }

    pub(crate) fn signed(width: usize) -> Self {
        Self { width, kind: Kind::Signed }
    }

    pub(crate) fn of(descriptor: &TypeDescriptor) -> Self {
        match &descriptor.kind {
            TypeKind::Bits(1) if descriptor.name == "clock" => Self { width: 1, kind: Kind::Clock },
            TypeKind::Bits(width) => Self::unsigned(*width),
            TypeKind::Signed(width) => Self::signed(*width),
            TypeKind::Enum(variants) => {
                let short = |variant: &String| variant.rsplit("::").next().map(str::to_owned);
                let variants: Vec<_> = variants.iter().filter_map(short).collect();
                let width = clog2(variants.len());
                let name = descriptor.name.clone();
                Self { width, kind: Kind::Enum(Arc::new(Enum { name, variants })) }
            }
            TypeKind::Composite(fields) => {
                let fields: Arc<[_]> =
                    fields.iter().map(|f| (f.fieldname.clone(), Self::of(&f.kind))).collect();
                let width = fields.iter().map(|(_, ty)| ty.width).sum();
                Self { width, kind: Kind::Struct(fields) }
            }
        }
    }

    pub(crate) fn is_signed(&self) -> bool {
        self.kind == Kind::Signed
    }

    /// Each field of a struct with its offset; nothing for other types.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (usize, &str, &Type)> {
        let fields = match &self.kind {
            Kind::Struct(fields) => &fields[..],
            _ => &[],
        };
        fields.iter().scan(0, |offset, (name, ty)| {
            *offset += ty.width;
            Some((*offset - ty.width, name.as_str(), ty))
        })
    }

    /// Each part that is no struct, with its offset, in the order of declaration.
    pub fn leaves(&self) -> Vec<(usize, &Type)> {
        if !matches!(self.kind, Kind::Struct(_)) {
            return vec![(0, self)];
        }
        let of_field = |(start, _, ty): (usize, _, _)| {
            Type::leaves(ty).into_iter().map(move |(at, leaf)| (start + at, leaf))
        };
        self.fields().flat_map(of_field).collect()
    }

    /// The parts of two values as a derived `PartialOrd` compares them: the first field first.
    pub(crate) fn in_order(&self, a: &Expr, b: &Expr) -> Vec<(Expr, Expr, bool)> {
        let pair =
            |(at, leaf): (usize, &Type)| (a.slice(at, leaf.width), b.slice(at, leaf.width), leaf.is_signed());
        self.leaves().into_iter().filter(|(_, leaf)| leaf.width > 0).map(pair).collect()
    }

    /// The type of a run of bits: a struct's field, or else a number of the same signedness.
    pub(crate) fn part(&self, offset: usize, width: usize) -> Type {
        match self.fields().find(|(at, _, ty)| *at == offset && ty.width == width) {
            Some((_, _, field)) => field.clone(),
            None if self.is_signed() => Self::signed(width),
            None => Self::unsigned(width),
        }
    }

    /// Adds each enum type in this one that `found` lacks.
    pub(crate) fn collect_enums(&self, found: &mut Vec<Type>) {
        if matches!(self.kind, Kind::Enum(_)) && !found.contains(self) {
            found.push(self.clone());
        }
        self.fields().for_each(|(_, _, field)| field.collect_enums(found));
    }
}
