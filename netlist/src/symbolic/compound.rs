//! Symbols that have parts: structs, tuples and arrays.

use super::builder::Builder;
use super::types::{Hardware, Sym, Untyped};
use super::value::{Scalar, Value};

impl Builder {
    pub fn parts<R>(&self, parts: &[Untyped], _: Option<R>) -> Sym<R> {
        self.keep(Value::Parts(parts.iter().map(|&part| self.value(part)).collect())).typed()
    }

    pub fn repeat<T, const N: usize>(&self, element: Sym<T>) -> Sym<[T; N]> {
        self.parts(&[self.bind("element", element).0; N], None)
    }

    /// A struct of these fields, with any others from `rest`.
    pub fn structure<R: Hardware<M>, M>(
        &self,
        fields: &[(&str, Untyped)],
        rest: &[Sym<R>],
        _: Option<R>,
    ) -> Sym<R> {
        let start = rest.first().map_or_else(|| self.keep(R::example()), |rest| rest.0);
        fields.iter().fold(start, |whole, &(name, value)| self.replace_field(whole, name, value)).typed()
    }

    pub fn field<T, F>(&self, whole: Sym<T>, name: &str, _: Option<F>) -> Sym<F> {
        self.take_field(whole.0, name).typed()
    }

    pub fn with_field<T, F>(&self, whole: Sym<T>, name: &str, value: Sym<F>) -> Sym<T> {
        self.replace_field(whole.0, name, value.0).typed()
    }

    fn take_field(&self, whole: Untyped, name: &str) -> Untyped {
        self.keep(match self.value(whole) {
            Value::Scalar(whole) => {
                let (offset, ty) = self.0.borrow_mut().field_of(&whole.ty, name);
                Value::Scalar(Scalar::new(whole.expr.slice(offset, ty.width), ty))
            }
            Value::Parts(mut parts) => parts.swap_remove(name.parse().expect("a tuple's fields are numbers")),
            Value::Never => Value::Never,
        })
    }

    fn replace_field(&self, whole: Untyped, name: &str, value: Untyped) -> Untyped {
        self.keep(match (self.value(whole), self.value(value)) {
            (Value::Scalar(whole), Value::Scalar(part)) => {
                let (offset, ty) = self.0.borrow_mut().field_of(&whole.ty, name);
                Value::Scalar(whole.with(whole.expr.replace(offset, part.resized(ty.width))))
            }
            (Value::Parts(mut parts), part) => {
                parts[name.parse::<usize>().expect("a tuple's fields are numbers")] = part;
                Value::Parts(parts)
            }
            _ => Value::Never,
        })
    }

    pub fn element<T, const N: usize>(&self, array: Sym<[T; N]>, index: Sym<usize>) -> Sym<T> {
        let array = self.bind("array", array);
        self.select(index, N, &|at| self.take_field(array.0, &at.to_string()).typed())
    }

    pub fn with_element<T, const N: usize>(
        &self,
        array: Sym<[T; N]>,
        index: Sym<usize>,
        value: Sym<T>,
    ) -> Sym<[T; N]> {
        let (index, value) = (self.bind("index", index), self.bind("element", value));
        let element = |at: usize| {
            let mut arms = self.arms(true);
            arms.add(self.compare(super::Op::Eq, index, at), &|| value);
            arms.add(self.all(&[]), &|| self.take_field(array.0, &at.to_string()).typed());
            arms.end().0
        };
        self.parts(&Vec::from_iter((0..N).map(element)), None)
    }
}
