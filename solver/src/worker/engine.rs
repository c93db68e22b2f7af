//! One Z3 solver object, set up for a strategy.
//!
//! The `z3` crate offers only Z3's combined solver, which is slower to set up and to reconfigure
//! than the plain SMT core. So this file calls the C API. Every call here passes the context that
//! `Engine` keeps alive, and objects of that context on which a reference is held.

use std::ffi::CStr;

use z3::ast::{Ast, Bool, Dynamic};
use z3::{Context, SatResult};
use z3_sys::*;

use crate::{Attempt, Strategy};

pub(super) struct Engine {
    context: Context,
    solver: Z3_solver,
}

/// The model of a satisfiable query, or a candidate.
pub(super) struct Interpretation {
    context: Context,
    model: Z3_model,
}

#[derive(Clone, Copy)]
enum Setting {
    Flag(bool),
    Number(u32),
}

impl Engine {
    /// In the current context.
    pub(super) fn new(strategy: Strategy) -> Self {
        let context = Context::thread_local();
        let raw = context.get_z3_context();
        // SAFETY: see the top of the file.
        unsafe {
            let solver = match strategy {
                Strategy::Automatic => Z3_mk_solver(raw),
                Strategy::Horn => Z3_mk_string_symbol(raw, c"HORN".as_ptr())
                    .and_then(|logic| Z3_mk_solver_for_logic(raw, logic)),
                _ => Z3_mk_simple_solver(raw),
            };
            let solver = solver.expect("Z3 made no solver");
            Z3_solver_inc_ref(raw, solver);
            Self { context, solver }
        }
    }

    pub(super) fn configure(&self, attempt: &Attempt) {
        let mut settings = vec![
            (c"ctrl_c", Setting::Flag(false)),
            (c"random_seed", Setting::Number(attempt.seed)),
            (c"rlimit", Setting::Number(resource_limit(attempt))),
        ];
        if attempt.strategy == Strategy::Horn {
            settings.push((c"spacer.random_seed", Setting::Number(attempt.seed)));
            // A predicate that is inlined comes back with quantifiers.
            settings.push((c"xform.inline_eager", Setting::Flag(false)));
            settings.push((c"xform.inline_linear", Setting::Flag(false)));
            // Generalises from several lemmas at once. Older versions of Z3 lack it.
            if attempt.seed.is_multiple_of(2) && self.has_setting(c"spacer.global") {
                settings.push((c"spacer.global", Setting::Flag(true)));
            }
        } else if attempt.strategy != Strategy::Automatic {
            settings.push((c"auto_config", Setting::Flag(false)));
            settings.push((c"mbqi", Setting::Flag(attempt.strategy == Strategy::Models)));
        }
        if attempt.strategy == Strategy::OtherArithmetic {
            settings.push((c"arith.solver", Setting::Number(2)));
        }
        self.apply(&settings);
    }

    fn has_setting(&self, name: &CStr) -> bool {
        let context = self.raw_context();
        // SAFETY: see the top of the file. Each index is below the size, and each name is a string.
        unsafe {
            let Some(all) = Z3_solver_get_param_descrs(context, self.solver) else { return false };
            Z3_param_descrs_inc_ref(context, all);
            let is_known = (0..Z3_param_descrs_size(context, all))
                .filter_map(|index| Z3_param_descrs_get_name(context, all, index))
                .any(|symbol| CStr::from_ptr(Z3_get_symbol_string(context, symbol)) == name);
            Z3_param_descrs_dec_ref(context, all);
            is_known
        }
    }

    fn apply(&self, settings: &[(&CStr, Setting)]) {
        let context = self.raw_context();
        // SAFETY: see the top of the file.
        unsafe {
            let params = Z3_mk_params(context).expect("Z3 made no parameter set");
            Z3_params_inc_ref(context, params);
            for &(name, setting) in settings {
                let name = Z3_mk_string_symbol(context, name.as_ptr()).expect("Z3 made no symbol");
                match setting {
                    Setting::Flag(flag) => Z3_params_set_bool(context, params, name, flag),
                    Setting::Number(number) => Z3_params_set_uint(context, params, name, number),
                }
            }
            Z3_solver_set_params(context, self.solver, params);
            Z3_params_dec_ref(context, params);
        }
    }

    pub(super) fn push(&self) {
        // SAFETY: see the top of the file.
        unsafe { Z3_solver_push(self.raw_context(), self.solver) }
    }

    pub(super) fn pop(&self) {
        // SAFETY: see the top of the file.
        unsafe { Z3_solver_pop(self.raw_context(), self.solver, 1) }
    }

    pub(super) fn assert(&self, fact: &Bool) {
        fact.check_ctx(&self.context);
        // SAFETY: see the top of the file.
        unsafe { Z3_solver_assert(self.raw_context(), self.solver, fact.get_z3_ast()) }
    }

    pub(super) fn check(&self) -> SatResult {
        // SAFETY: see the top of the file.
        match unsafe { Z3_solver_check(self.raw_context(), self.solver) } {
            Z3_L_FALSE => SatResult::Unsat,
            Z3_L_TRUE => SatResult::Sat,
            _ => SatResult::Unknown,
        }
    }

    pub(super) fn reason_unknown(&self) -> String {
        // SAFETY: see the top of the file. The result is a C string, empty after an error.
        unsafe { CStr::from_ptr(Z3_solver_get_reason_unknown(self.raw_context(), self.solver)) }
            .to_string_lossy()
            .into_owned()
    }

    /// All the work that has been done in this context, by any solver.
    pub(super) fn resource_count(&self) -> u64 {
        let context = self.raw_context();
        // SAFETY: see the top of the file. Each index is below the size.
        unsafe {
            let statistics =
                Z3_solver_get_statistics(context, self.solver).expect("Z3 gave no statistics");
            Z3_stats_inc_ref(context, statistics);
            let index = (0..Z3_stats_size(context, statistics)).find(|&index| {
                CStr::from_ptr(Z3_stats_get_key(context, statistics, index)) == c"rlimit count"
            });
            let count = match index {
                None => 0,
                Some(index) if Z3_stats_is_uint(context, statistics, index) => {
                    Z3_stats_get_uint_value(context, statistics, index).into()
                }
                Some(index) => Z3_stats_get_double_value(context, statistics, index) as u64,
            };
            Z3_stats_dec_ref(context, statistics);
            count
        }
    }

    /// Z3 reports an error if it has none.
    pub(super) fn interpretation(&self) -> Option<Interpretation> {
        // SAFETY: see the top of the file.
        unsafe {
            let model = Z3_solver_get_model(self.raw_context(), self.solver)?;
            Z3_model_inc_ref(self.raw_context(), model);
            Some(Interpretation { context: self.context.clone(), model })
        }
    }

    fn raw_context(&self) -> Z3_context {
        self.context.get_z3_context()
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // SAFETY: gives up the reference that `new` took.
        unsafe { Z3_solver_dec_ref(self.raw_context(), self.solver) }
    }
}

impl Interpretation {
    /// Symbols that the model leaves open get some value.
    pub(super) fn evaluate(&self, term: &Dynamic) -> Option<Dynamic> {
        self.substitute(term, true)
    }

    /// Symbols that the model leaves open stay.
    pub(super) fn expand(&self, term: &Dynamic) -> Option<Dynamic> {
        self.substitute(term, false)
    }

    fn substitute(&self, term: &Dynamic, completes: bool) -> Option<Dynamic> {
        term.check_ctx(&self.context);
        let (context, term) = (self.context.get_z3_context(), term.get_z3_ast());
        let mut value = term;
        // SAFETY: see the top of the file. On success `value` is a term of this context.
        unsafe {
            Z3_model_eval(context, self.model, term, completes, &mut value)
                .then(|| Dynamic::wrap(&self.context, value))
        }
    }
}

impl Drop for Interpretation {
    fn drop(&mut self) {
        // SAFETY: gives up the reference that `Engine::interpretation` took.
        unsafe { Z3_model_dec_ref(self.context.get_z3_context(), self.model) }
    }
}

/// Never 0, which to Z3 means no limit.
pub(super) fn resource_limit(attempt: &Attempt) -> u32 {
    u32::try_from(attempt.resources).unwrap_or(u32::MAX).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::worker::errors::{self, Z3Error};

    #[test]
    fn a_misspelt_parameter_is_an_error_even_after_later_calls() {
        errors::watch_current_context();
        let outcome = |name| {
            let engine = Engine::new(Strategy::Matching);
            engine.apply(&[(name, Setting::Flag(false))]);
            engine.assert(&Bool::from_bool(false));
            engine.check();
            errors::take()
        };
        assert!(outcome(c"mbqi").is_ok());
        assert!(matches!(outcome(c"mbqj"), Err(Z3Error::Other(text)) if text.contains("mbqj")));
    }
}
