//! Binding and substitution, in the locally nameless style.
//!
//! A free variable has a name and a bound one has a de Bruijn index. Only terms that stand alone
//! are put below a binder, and a binder has no name to capture.

use rustc_hash::FxHashMap;

use crate::{Op, Symbol, Term, Terms};

impl Terms {
    /// Its triggers are chosen when it goes into a query.
    pub fn forall(&mut self, variables: &[Term], body: Term) -> Term {
        self.forall_with(variables, body, &[])
    }

    /// Each trigger is terms that together hold all the variables.
    pub fn forall_with(&mut self, variables: &[Term], body: Term, triggers: &[Vec<Term>]) -> Term {
        if variables.is_empty() || self.is_value(body) {
            return body;
        }
        let mut operands = [variables, &[body]].concat();
        operands.extend(triggers.iter().map(|terms| self.verbatim(Op::Pattern, terms)));
        assert!(operands.iter().all(|&operand| self.stands_alone(operand)));
        assert!(variables.iter().all(|&variable| matches!(self.op(variable), Op::Bound(_))));
        let is_untouched =
            |terms: &Self, term, _| !terms.free(term).iter().any(|free| variables.contains(free));
        let index = |terms: &mut Self, variable, depth| {
            let later = variables.iter().rev().position(|&own| own == variable).unwrap_or(0);
            terms.verbatim(Op::Index(depth + later as u32, terms.sort(variable).clone()), &[])
        };
        let mut done = FxHashMap::default();
        for operand in &mut operands {
            *operand = self.replace_leaves(*operand, 0, &mut done, &is_untouched, &index);
        }
        let quantifier = self.verbatim(Op::Forall { variables: variables.len() as u32 }, &operands);
        let names = variables.iter().map(|&variable| self.name(variable).to_owned()).collect();
        self.binder_names.entry(quantifier).or_insert(names);
        quantifier
    }

    /// A quantifier's operands, with a new variable for each that it binds.
    pub(crate) fn open(&mut self, quantifier: Term) -> Vec<Term> {
        assert!(self.stands_alone(quantifier));
        let mut operands = self.operands(quantifier).to_vec();
        let mut variables = operands[..self.binds(quantifier) as usize].to_vec();
        for (position, variable) in variables.iter_mut().enumerate() {
            let name = self.binder_name(quantifier, position).to_owned();
            *variable = self.variable(&name, self.sort(*variable).clone());
        }
        let is_untouched = |terms: &Self, term, depth| terms.loose(term) <= depth;
        let variable = |terms: &mut Self, index, depth| {
            variables[variables.len() - (terms.loose(index) - depth) as usize]
        };
        let mut done = FxHashMap::default();
        for operand in &mut operands {
            *operand = self.replace_leaves(*operand, 0, &mut done, &is_untouched, &variable);
        }
        operands
    }

    /// How many variables the term's own operator binds.
    pub(crate) fn binds(&self, term: Term) -> u32 {
        if let Op::Forall { variables } = self.op(term) { *variables } else { 0 }
    }

    pub(crate) fn binder_name(&self, quantifier: Term, position: usize) -> &str {
        self.binder_names.get(&quantifier).map_or("k", |names| &names[position])
    }

    /// Both functions are told how many variables are bound between the root and the term.
    fn replace_leaves(
        &mut self,
        term: Term,
        depth: u32,
        done: &mut FxHashMap<(Term, u32), Term>,
        is_untouched: &impl Fn(&Self, Term, u32) -> bool,
        new_leaf: &impl Fn(&mut Self, Term, u32) -> Term,
    ) -> Term {
        if is_untouched(self, term, depth) {
            return term;
        } else if self.operands(term).is_empty() {
            return new_leaf(self, term, depth);
        } else if let Some(&result) = done.get(&(term, depth)) {
            return result;
        }
        let (mut operands, inner) = (self.operands(term).to_vec(), depth + self.binds(term));
        for operand in &mut operands {
            *operand = self.replace_leaves(*operand, inner, done, is_untouched, new_leaf);
        }
        let result = self.verbatim(self.op(term).clone(), &operands);
        self.inherit_names(term, result);
        done.insert((term, depth), result);
        result
    }

    /// Replaces all at once, and folds. Each key and each replacement must stand alone.
    pub fn substitute(&mut self, term: Term, replacements: &[(Term, Term)]) -> Term {
        assert!(
            replacements.iter().all(|&(key, new)| self.stands_alone(key) && self.stands_alone(new)),
            "an index means nothing away from its binder"
        );
        let only_open = replacements.iter().all(|&(key, _)| !self.is_closed(key));
        let is_untouched = |terms: &Self, term| only_open && terms.free(term).is_empty();
        self.rewrite(term, &mut replacements.iter().copied().collect(), &is_untouched, &|op| op)
    }

    /// Applies other symbols of the same signatures in the place of some.
    pub(crate) fn rename(&mut self, term: Term, symbols: &FxHashMap<Symbol, Symbol>) -> Term {
        let renamed = |op| match op {
            Op::Apply(symbol) => {
                Op::Apply(symbols.get(&Symbol(symbol)).map_or(symbol, |other| other.0))
            }
            other => other,
        };
        self.rewrite(term, &mut FxHashMap::default(), &|_, _| false, &renamed)
    }

    fn rewrite(
        &mut self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
        is_untouched: &impl Fn(&Self, Term) -> bool,
        new_op: &impl Fn(Op) -> Op,
    ) -> Term {
        if let Some(&result) = done.get(&term) {
            return result;
        }
        if self.is_value(term) || is_untouched(self, term) {
            return term;
        }
        let mut operands = self.operands(term).to_vec();
        for operand in &mut operands {
            *operand = self.rewrite(*operand, done, is_untouched, new_op);
        }
        let result = self.make(new_op(self.op(term).clone()), &operands);
        self.inherit_names(term, result);
        done.insert(term, result);
        result
    }

    fn inherit_names(&mut self, from: Term, to: Term) {
        if self.binds(from) > 0
            && self.binds(from) == self.binds(to)
            && let Some(names) = self.binder_names.get(&from).cloned()
        {
            self.binder_names.entry(to).or_insert(names);
        }
    }
}
