//! Annotations that may be true. Most say that something still holds or has not changed, which is
//! what a verifier that overlooks a write would prove.

use super::{Access, Context, Generator, LENGTH, Name, Type};

impl Generator<'_> {
    pub(super) fn guess_some(&mut self, keyword: &'static str, count: i64) {
        let mut claims: Vec<_> = (0..count).map(|_| self.claim()).collect();
        claims.sort();
        claims.dedup();
        claims.into_iter().for_each(|claim| self.guess(keyword, claim));
    }

    fn claim(&self) -> String {
        let context = Context::Annotation;
        let claim = match self.dice.below(20) {
            0..7 => self.dice.pick(self.scope.facts.iter().rev().take(5)).cloned(),
            7..13 => self.comparison_with_entry(),
            13 => self.overlap(),
            14 | 15 => self.overlap().map(|overlap| format!("({overlap} || {})", self.claim())),
            16 => Some(format!("({} ==> {})", self.condition(context, 0), self.claim())),
            _ => None,
        };
        claim.unwrap_or_else(|| self.condition(context, 1))
    }

    fn comparison_with_entry(&self) -> Option<String> {
        let has_old = |name: &&Name| self.scope.has_old && name.may_change();
        let name = self.dice.pick(self.scope.names.iter().filter(has_old))?;
        let (text, (place, ty)) = (&name.text, self.any_place(name, Context::Annotation));
        Some(match (name.ty, self.dice.below(12)) {
            (Type::Array(_), 0) if self.is_full() => format!("{text} == old({text})"),
            (Type::Array(1), 1) if self.is_full() => {
                let spared = self.subscript(Context::Annotation);
                format!("(forall k in 1..{LENGTH} :: k == {spared} || {text}[k] == old({text})[k])")
            }
            (_, roll) if roll < 8 || ty != Type::Int => format!("{place} == old({place})"),
            (_, 8 | 9) => format!("{place} {} old({place})", self.relation()),
            _ => format!("{place} == old({})", self.integer(Context::Annotation, 1)),
        })
    }

    pub(super) fn overlap(&self) -> Option<String> {
        let place = || {
            let is_variable = |it: &&Name| it.ty.scalar() == Type::Int && it.may_change();
            let name = self.dice.pick(self.scope.names.iter().filter(is_variable))?;
            let is_whole = self.dice.percent(50);
            Some(if is_whole {
                name.text.clone()
            } else {
                self.place_in(name, Context::Annotation)
            })
        };
        let (one, other) = (place()?, place()?);
        let is_negative = self.dice.percent(40);
        Some(if is_negative {
            format!("disjoint({one}, {other})")
        } else {
            format!("{one} alias {other}")
        })
    }

    /// Records a place's value, and returns the claim that it still has it.
    pub(super) fn snapshot(&mut self, place: &str) -> String {
        let name = self.fresh("was");
        self.line(format!("ghost const {name} = {place};"));
        format!("{place} == {name}")
    }

    /// Writes statements, and guesses that they left some places alone.
    pub(super) fn watched(&mut self, write: impl FnOnce(&mut Self)) {
        let changes = |it: &&Name| it.may_change() && it.access != Access::Hidden;
        let mut names: Vec<_> = self.scope.names.iter().filter(changes).collect();
        self.dice.shuffle(&mut names);
        let places: Vec<_> =
            names.iter().take(2).map(|it| self.any_place(it, Context::Code).0).collect();
        let claims: Vec<_> = places.iter().map(|place| self.snapshot(place)).collect();
        self.scope.facts.extend(claims.clone());
        write(self);
        claims.into_iter().for_each(|claim| self.subtle_guess("assert", claim, 5));
    }
}
