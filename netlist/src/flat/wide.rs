//! Expressions of any width, as operations on 64-bit words.

use num_bigint::BigUint;

use super::graph::{Binary, Graph, Word, low_bits};
use crate::expr::{Expr, Node, Operator, Order, Reduction};
use crate::ir::{Action, Arm, SignalId, Statement};

/// A value's words, least significant first. The bits above its width are zero.
pub(super) type Wide = Vec<Word>;

/// The bits that a value of `width` has in each of its words.
pub(super) fn word_masks(width: usize) -> impl Iterator<Item = u64> {
    (0..width).step_by(64).map(move |start| low_bits(width - start))
}

pub(super) fn word_of(value: &BigUint, index: usize) -> u64 {
    value.iter_u64_digits().nth(index).unwrap_or(0)
}

/// Turns one instance's logic into graph nodes.
pub(super) struct Evaluator<'a, F> {
    pub graph: &'a mut Graph,
    pub read: F,
}

impl<F: Fn(SignalId) -> Wide> Evaluator<'_, F> {
    /// The value of a signal that was `value` before `statements`, which assign only that signal.
    pub fn run(&mut self, statements: &[Statement], mut value: Wide) -> Wide {
        for statement in statements {
            value = match &statement.action {
                Action::Assign { offset, value: part, .. } => self.overwrite(value, *offset, part),
                Action::Branch { subject, arms, .. } => self.branch(subject, arms, value),
            };
        }
        value
    }

    fn overwrite(&mut self, value: Wide, offset: usize, part: &Expr) -> Wide {
        let hole = crate::expr::ones(part.width) << offset;
        let part = self.expr(part);
        let words = value.into_iter().enumerate().map(|(index, old)| {
            let kept = self.graph.with_constant(Binary::And, old, !word_of(&hole, index));
            let new = self.window(&part, (64 * index) as isize - offset as isize);
            self.graph.binary(Binary::Or, kept, new)
        });
        words.collect()
    }

    fn branch(&mut self, subject: &Expr, arms: &[Arm], before: Wide) -> Wide {
        let Some((last, labelled)) = arms.split_last() else { return before };
        let subject = self.expr(subject);
        let fallback = self.run(&last.body, before.clone());
        let mut value = fallback.clone();
        for (label, body) in labelled.iter().rev().filter_map(|arm| Some((arm.label.as_ref()?, &arm.body))) {
            let (label, taken) = (self.expr(label), self.run(body, before.clone()));
            let matches = self.equal(&subject, &label);
            // No two labels are equal, so an arm that does what the last one does needs no test.
            if taken != fallback {
                value = self.graph.choose(matches, &taken, &value);
            }
        }
        value
    }

    pub fn expr(&mut self, expr: &Expr) -> Wide {
        let width = expr.width;
        match &*expr.node {
            Node::Constant(value, _) => {
                (0..width.div_ceil(64)).map(|at| self.graph.constant(word_of(value, at))).collect()
            }
            Node::Signal(id) => (self.read)(*id),
            Node::Not(a) => {
                let words = self.expr(a).into_iter().zip(word_masks(width));
                words.map(|(word, mask)| self.graph.with_constant(Binary::Xor, word, mask)).collect()
            }
            Node::Reduce(reduction, a) => vec![self.reduce(*reduction, a)],
            Node::Binary(operator, a, b) => self.binary(*operator, a, b),
            Node::Mux(select, then, otherwise) => {
                let (select, then, otherwise) = (self.expr(select), self.expr(then), self.expr(otherwise));
                self.graph.choose(select[0], &then, &otherwise)
            }
            Node::Concat(parts) => {
                let mut value = self.expr(&Expr::zero(width));
                let mut offset = 0;
                for part in parts {
                    value = self.overwrite(value, offset, part);
                    offset += part.width;
                }
                value
            }
            Node::Slice(a, offset) => {
                let a = self.expr(a);
                self.shifted(&a, *offset as isize, width)
            }
            Node::SignExtend(a) => {
                let sign = self.expr(&a.slice(a.width - 1, 1))[0];
                let (ones, zeros) = (self.expr(&Expr::zero(width).not()), self.expr(&Expr::zero(width)));
                let fill = self.graph.choose(sign, &ones, &zeros);
                self.overwrite(fill, 0, a)
            }
        }
    }

    /// The 64 bits of `value` from bit `start` up, with zeros outside it.
    fn window(&mut self, value: &[Word], start: isize) -> Word {
        let zero = self.graph.constant(0);
        let word = |at: isize| *usize::try_from(at).ok().and_then(|at| value.get(at)).unwrap_or(&zero);
        let (index, shift) = (start.div_euclid(64), start.rem_euclid(64) as u64);
        if shift == 0 {
            return word(index);
        }
        let low = self.graph.with_constant(Binary::Shr, word(index), shift);
        let high = self.graph.with_constant(Binary::Shl, word(index + 1), 64 - shift);
        self.graph.binary(Binary::Or, low, high)
    }

    /// `width` bits of `value` from bit `start` up.
    fn shifted(&mut self, value: &[Word], start: isize, width: usize) -> Wide {
        let starts = (start..).step_by(64).take(width.div_ceil(64));
        let words = starts.map(|start| self.window(value, start)).collect();
        self.trim(words, width)
    }

    fn trim(&mut self, words: Wide, width: usize) -> Wide {
        let words = words.into_iter().zip(word_masks(width));
        words.map(|(word, mask)| self.graph.with_constant(Binary::And, word, mask)).collect()
    }

    fn each(&mut self, binary: Binary, a: &[Word], b: &[Word]) -> Wide {
        a.iter().zip(b).map(|(&a, &b)| self.graph.binary(binary, a, b)).collect()
    }

    fn fold(&mut self, binary: Binary, words: &[Word]) -> Word {
        words[1..].iter().fold(words[0], |all, &word| self.graph.binary(binary, all, word))
    }

    pub fn equal(&mut self, a: &[Word], b: &[Word]) -> Word {
        let same = self.each(Binary::Eq, a, b);
        self.fold(Binary::And, &same)
    }

    fn reduce(&mut self, reduction: Reduction, a: &Expr) -> Word {
        let zero = Expr::zero(a.width);
        match reduction {
            Reduction::Any => self.binary(Operator::Ne, a, &zero)[0],
            Reduction::All => self.binary(Operator::Eq, a, &zero.not())[0],
            Reduction::Parity => {
                let words = self.expr(a);
                let folded = self.fold(Binary::Xor, &words);
                self.graph.parity(folded)
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Wide {
        let (a, b, width) = (self.expr(left), self.expr(right), left.width);
        let words = match operator {
            Operator::And => self.each(Binary::And, &a, &b),
            Operator::Or => self.each(Binary::Or, &a, &b),
            Operator::Xor => self.each(Binary::Xor, &a, &b),
            Operator::Add => self.ripple(Binary::Add, &a, &b),
            Operator::Sub => self.ripple(Binary::Sub, &a, &b),
            // No product or quotient is wider than a word.
            Operator::Mul => self.each(Binary::Mul, &a, &b),
            Operator::Div => self.each(Binary::Div, &a, &b),
            Operator::Rem => self.each(Binary::Rem, &a, &b),
            Operator::Shl => self.shift(Binary::Shl, a, &b, width),
            Operator::Shr => self.shift(Binary::Shr, a, &b, width),
            Operator::Eq => vec![self.equal(&a, &b)],
            Operator::Ne => {
                let equal = self.equal(&a, &b);
                vec![self.graph.not(equal)]
            }
            Operator::Order { order, signed } => {
                // Flipping the sign bits turns a signed order into an unsigned one.
                let bias = self.expr(&Expr::constant(width, BigUint::from(signed) << (width - 1)));
                let (a, b) = (self.each(Binary::Xor, &a, &bias), self.each(Binary::Xor, &b, &bias));
                let less = match order {
                    Order::Lt | Order::Ge => self.less(&a, &b),
                    Order::Gt | Order::Le => self.less(&b, &a),
                };
                vec![if matches!(order, Order::Lt | Order::Gt) { less } else { self.graph.not(less) }]
            }
        };
        self.trim(words, width)
    }

    fn less(&mut self, a: &[Word], b: &[Word]) -> Word {
        let mut less = self.graph.binary(Binary::Lt, a[0], b[0]);
        for (&a, &b) in a.iter().zip(b).skip(1) {
            let (same, below) = (self.graph.binary(Binary::Eq, a, b), self.graph.binary(Binary::Lt, a, b));
            less = self.graph.mux(same, less, below);
        }
        less
    }

    /// Adds or subtracts, with the carry or borrow passed from word to word.
    fn ripple(&mut self, binary: Binary, a: &[Word], b: &[Word]) -> Wide {
        let graph = &mut *self.graph;
        let mut carry = graph.constant(0);
        let mut words = Vec::new();
        for (&a, &b) in a.iter().zip(b) {
            let partial = graph.binary(binary, a, b);
            let whole = graph.binary(binary, partial, carry);
            let [first, second] = match binary {
                Binary::Add => [(partial, a), (whole, partial)],
                _ => [(a, b), (partial, carry)],
            }
            .map(|(x, y)| graph.binary(Binary::Lt, x, y));
            carry = graph.binary(Binary::Or, first, second);
            words.push(whole);
        }
        words
    }

    fn shift(&mut self, binary: Binary, mut value: Wide, distance: &[Word], width: usize) -> Wide {
        let signed = |distance: usize| distance as isize * if binary == Binary::Shl { -1 } else { 1 };
        let reach = width.next_power_of_two().max(64) as u64;
        let low = self.graph.with_constant(Binary::And, distance[0], reach - 1);
        if let Some(fixed) = self.graph.value(low) {
            value = self.shifted(&value, signed(fixed as usize), width);
        } else if width <= 64 {
            value = self.each(binary, &value, &[low]);
        } else {
            for stage in 0..reach.ilog2() as isize {
                let moved = self.shifted(&value, signed(1 << stage), width);
                let wanted = self.shifted(&[low], stage, 1)[0];
                value = self.graph.choose(wanted, &moved, &value);
            }
        }
        let mut within = distance.iter().map(|_| self.graph.constant(0)).collect::<Wide>();
        within[0] = low;
        let (near, zeros) = (self.equal(distance, &within), self.expr(&Expr::zero(width)));
        self.graph.choose(near, &value, &zeros)
    }
}

impl Graph {
    pub(super) fn choose(&mut self, select: Word, then: &[Word], otherwise: &[Word]) -> Wide {
        then.iter().zip(otherwise).map(|(&a, &b)| self.mux(select, a, b)).collect()
    }
}
