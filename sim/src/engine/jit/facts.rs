//! What the planner knows inside a branch, and which further conditions that decides.

use luxgate_netlist::internal::{Binary, Graph, Op, Word};

/// What the branches around a block say about a word.
#[derive(Clone)]
pub(super) enum Fact {
    Is(u64),
    IsNot(Vec<u64>),
}

pub(super) struct Facts<'a> {
    graph: &'a Graph,
    /// One for each branch around the present block.
    facts: Vec<(Word, Fact)>,
}

impl<'a> Facts<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, facts: Vec::new() }
    }

    pub fn enter(&mut self, subject: Word, fact: Fact) {
        self.facts.push((subject, fact));
    }

    pub fn leave(&mut self) {
        self.facts.pop();
    }

    /// A condition as a comparison: it holds when the word equals the label, or when it does not.
    pub fn comparison(&self, condition: Word) -> (Word, u64, bool) {
        if let Some(opposite) = self.graph.negated(condition) {
            let (subject, label, when_equal) = self.comparison(opposite);
            return (subject, label, !when_equal);
        }
        match self.graph.op(condition) {
            Op::Binary(Binary::Eq, subject, label) if let Some(label) = self.graph.value(label) => {
                (subject, label, true)
            }
            _ => (condition, 0, false),
        }
    }

    /// The value of a condition, where the branches around this block decide it.
    pub fn known(&self, condition: Word, effort: usize) -> Option<bool> {
        let (subject, label, when_equal) = self.comparison(condition);
        let facts = self.facts.iter().filter(|(word, _)| *word == subject);
        let direct = facts.into_iter().find_map(|(_, fact)| match fact {
            Fact::Is(value) => Some(*value == label),
            Fact::IsNot(labels) => labels.contains(&label).then_some(false),
        });
        if let Some(is_equal) = direct.or(self.graph.value(subject).map(|value| value == label)) {
            return Some(is_equal == when_equal);
        } else if effort == 0 || self.graph.mask(subject) != 1 {
            return None;
        }
        let known = |word| self.known(word, effort - 1);
        let value = match self.graph.op(subject) {
            Op::Binary(binary @ (Binary::And | Binary::Or), a, b) if self.are_truths(a, b) => {
                let decisive = binary == Binary::Or;
                match (known(a), known(b)) {
                    (a, b) if a == Some(decisive) || b == Some(decisive) => decisive,
                    (a, b) => a.and(b)?,
                }
            }
            Op::Mux(select, then, otherwise) => known(if known(select)? { then } else { otherwise })?,
            _ => return None,
        };
        Some((u64::from(value) == label) == when_equal)
    }

    pub fn are_truths(&self, a: Word, b: Word) -> bool {
        self.graph.mask(a) | self.graph.mask(b) == 1
    }
}
