//! Alternatives: which headers are possible, and what a header does to the names in its body.

use rustc_hash::FxHashMap;

use super::assignments::Assignments;
use super::checker::{Checker, all};
use super::errors::with_any_help;
use super::meaning::Usage;
use super::overlaps::Overlaps;
use crate::aliases::Combination;
use crate::program::{Alternative, Block, ExprKind, Role, VarId};
use crate::syntax::ast::{self, Name};
use crate::{Diagnostic, Span};

impl<'a> Checker<'a> {
    pub(super) fn alternatives(&mut self, written: &'a [ast::Alternative]) -> Vec<Alternative> {
        let mut headers = FxHashMap::default();
        let mut alternatives = Vec::new();
        for alternative in written {
            let header = alternative.header;
            let groups =
                alternative.groups.as_ref().map_or(Some(Vec::new()), |names| self.groups(names));
            let is_unknown = self.or_lost(header, groups.as_ref()).is_none();
            let groups = groups.unwrap_or_default();
            let combination = alternative.groups.as_ref().map(|_| Combination::new(groups.clone()));
            let first = *headers.entry(combination.clone()).or_insert(header);
            if first != header && !is_unknown {
                let message = match combination {
                    Some(_) => "this combination has an alternative already",
                    None => "a procedure has one `otherwise` at most",
                };
                self.report(Diagnostic::error(header, message).with_label(first, "the first one"));
            }
            let overlaps = Overlaps { header: Some(header), groups, is_unknown };
            let block =
                alternative.block.as_ref().map(|block| self.procedure_body(block, overlaps));
            alternatives.push(Alternative { header, combination, block });
        }
        alternatives
    }

    pub(super) fn procedure_body(&mut self, body: &'a ast::Block, overlaps: Overlaps) -> Block {
        let header = overlaps.header;
        self.enter_body(overlaps);
        let block = self.block(body);
        self.leave_body(Span { start: body.span.end.saturating_sub(1), ..body.span }, header);
        block
    }

    pub(super) fn enter_body(&mut self, overlaps: Overlaps) {
        let is_out = |name: &VarId| self.program[*name].role == Role::Out && !overlaps.is_unknown;
        let parameters = self.program[self.context.routine].parameters.iter().copied();
        let alone =
            parameters.filter(|name| is_out(name) && overlaps.groups_of(*name).next().is_none());
        let shared = overlaps.groups.iter().filter(|group| group.iter().all(is_out)).cloned();
        self.context.assignments = Assignments::new(alone.map(|name| vec![name]).chain(shared));
        self.context.overlaps = overlaps;
    }

    /// A reference parameter or import of this procedure, which `list` names.
    pub(super) fn shared_name(&mut self, name: &Name, list: &str) -> Option<VarId> {
        let wanted = "a reference parameter or an import";
        let meaning = self.resolve(name, Usage::Value)?;
        let variable = meaning.variable().or_else(|| self.misused(name, &meaning, wanted))?;
        let declared = &self.program[variable];
        let is_own = declared.owner == self.context.routine;
        if (is_own && declared.role.is_reference()) || self.context.imports.contains(&variable) {
            return Some(variable);
        }
        let help = if is_own {
            let is_copy = matches!(declared.role, Role::ValueParameter | Role::ConstantParameter);
            let help = "a by-value parameter is a copy; write `&` before its type to share it";
            is_copy.then(|| help.to_owned())
        } else {
            (declared.role == Role::Variable)
                .then(|| self.import_help(self.context.routine, variable))
        };
        let message = format!("{list} cannot name `{}`, which is not {wanted}", name.text);
        let error =
            Diagnostic::error(name.span, message).with_label(declared.span, "declared here");
        self.fail(with_any_help(error, help))
    }

    fn groups(&mut self, written: &[Vec<Name>]) -> Option<Vec<Vec<VarId>>> {
        let groups = all(written.iter().map(|names| self.group(names)))?;
        let mut group_of = FxHashMap::default();
        for (position, (group, names)) in groups.iter().zip(written).enumerate() {
            for (&variable, name) in group.iter().zip(names) {
                let earlier = *group_of.entry(variable).or_insert(position);
                if earlier == position {
                    continue;
                }
                let Some(help) = self.clash(variable, &groups[earlier], group) else { continue };
                let message = format!("these groups disagree on what overlaps `{}`", name.text);
                let error = Diagnostic::error(name.span, message).with_help(help);
                let other = written[earlier].iter().find(|other| other.text == name.text)?;
                return self.fail(error.with_label(other.span, "it stands in this group too"));
            }
        }
        Some(groups)
    }

    fn is_array(&self, variable: VarId) -> bool {
        self.program[variable].ty.dimensions() > 0
    }

    /// What to write instead, unless the groups may share the name.
    fn clash(&self, shared: VarId, one: &[VarId], other: &[VarId]) -> Option<&'static str> {
        if !self.is_array(shared) {
            return Some("write all the names of one location in one group");
        }
        let [(arrays, has_element), (other_arrays, other_has_element)] =
            [one, other].map(|group| {
                let mut arrays: Vec<_> =
                    group.iter().filter(|&&name| self.is_array(name)).collect();
                arrays.sort();
                let has_element = arrays.len() < group.len();
                (arrays, has_element)
            });
        (arrays != other_arrays || !has_element || !other_has_element).then_some(
            "write one group for each element, with all the array's names in each, as in \
             `(a alias d alias x, a alias d alias y)`",
        )
    }

    fn group(&mut self, names: &[Name]) -> Option<Vec<VarId>> {
        let group = all(names.iter().map(|name| self.shared_name(name, "an alias group")))?;
        all(group.iter().map(|&variable| self.type_of(variable)))?;
        for (position, (&variable, name)) in group.iter().zip(names).enumerate() {
            for (&earlier, earlier_name) in group[..position].iter().zip(names) {
                let Some(reason) = self.why_apart(earlier, variable) else { continue };
                let message = format!("`{}` cannot alias `{}`", earlier_name.text, name.text);
                let span = earlier_name.span.to(name.span);
                return self.fail(Diagnostic::error(span, message).saying(reason));
            }
        }
        match group.iter().position(|&name| self.is_array(name)) {
            None | Some(0) => Some(group),
            Some(array) => {
                let mut texts: Vec<_> = names.iter().map(|name| name.text.as_str()).collect();
                texts[..=array].rotate_right(1);
                let error =
                    Diagnostic::error(names[array].span, "an array comes first in its group");
                self.fail(error.with_help(format!("write `{}`", texts.join(" alias "))))
            }
        }
    }

    fn why_apart(&self, one: VarId, other: VarId) -> Option<String> {
        let (a, b) = (&self.program[one], &self.program[other]);
        let (larger, smaller) = if self.is_array(one) { (a, b) } else { (b, a) };
        let is_element = larger.ty != smaller.ty && *larger.ty.scalar() == smaller.ty;
        Some(if one == other {
            "a group lists each name once".into()
        } else if a.is_ghost || b.is_ghost {
            "a ghost variable is never a reference argument".into()
        } else if !a.role.is_reference() && !b.role.is_reference() {
            "two imports are always different variables".into()
        } else if is_element && !smaller.role.is_reference() {
            format!("the import `{}` is a variable of its own, never an element", smaller.name)
        } else if a.ty != b.ty && !is_element {
            format!("their types are `{}` and `{}`", a.ty, b.ty)
        } else {
            return None;
        })
    }

    /// Whether a `const &` name shares its location with a name that may be written.
    pub(super) fn is_writable_by_alias(&self, name: VarId) -> bool {
        let mut group = self.context.overlaps.groups_of(name).flatten();
        self.context.overlaps.is_unknown
            || group.any(|&other| self.program[other].role != Role::ConstantReference)
    }

    /// Says whether it reported the name.
    pub(super) fn forbid_hidden(&mut self, variable: VarId, name: &Name) -> bool {
        if self.position().is_annotation {
            return false;
        }
        let (overlaps, text) = (&self.context.overlaps, &name.text);
        let (header, help) = match (overlaps.hider(variable), overlaps.header) {
            (Some(first), Some(header)) => {
                let first = &self.program[first];
                let missing = first.ty.dimensions() - self.program[variable].ty.dimensions();
                let subscripts: String = (1..=missing)
                    .map(|dimension| format!("[{}:{text}:{dimension}]", first.name))
                    .collect();
                (header, Some(format!("write `{}{subscripts}` instead", first.name)))
            }
            _ => match self.context.hidden_outside.iter().find(|(hidden, _)| *hidden == variable) {
                Some(&(_, header)) => (header, None),
                None => return false,
            },
        };
        let error = Diagnostic::error(name.span, format!("`{text}` is hidden in this alternative"))
            .with_label(header, "statements use only the first name of each group");
        self.report(with_any_help(error, help));
        true
    }

    /// `a:b:d`
    pub(super) fn subscript_of(&mut self, span: Span, of: &ast::SubscriptOf) -> Option<ExprKind> {
        let [array, element] = [&of.array, &of.element].map(|name| self.variable_named(name));
        let (array, element, overlaps) = (array?, element?, &self.context.overlaps);
        if overlaps.is_unknown {
            return None;
        }
        let is_grouped = overlaps.groups_of(array).any(|group| group.contains(&element));
        let (a, b) = (&of.array.text, &of.element.text);
        if !is_grouped || !self.is_array(array) || self.is_array(element) {
            let message = format!("`{b}` is not known to be an element of `{a}` here");
            let help = format!(
                "`{a}:{b}:1` stands in the block of an alternative with a group `{a} alias {b}`, \
                 where `{a}` is an array and `{b}` is not"
            );
            return self.fail(Diagnostic::error(span, message).with_help(help));
        }
        let dimensions = self.program[array].ty.dimensions();
        let dimension = self.numbered_dimension(of.dimension_span, &of.dimension, dimensions)?;
        Some(ExprKind::Subscript { element, dimension })
    }
}
