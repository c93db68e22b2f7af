//! Expressions and places.

use super::{Access, Context, Generator, LENGTH, Name, Type};

impl Type {
    pub(super) fn scalar(self) -> Self {
        if let Self::Array(_) = self { Self::Int } else { self }
    }
}

impl Generator<'_> {
    pub(super) fn number(&self) -> String {
        self.dice.between(-2, 4).to_string()
    }

    pub(super) fn scalar(&self, ty: Type, context: Context, depth: usize) -> String {
        match ty {
            Type::Bool => self.condition(context, depth),
            Type::String => self.string(context, depth),
            Type::Pair => self.pair(context, depth),
            Type::Int | Type::Array(_) => self.integer(context, depth),
        }
    }

    pub(super) fn subscript(&self, context: Context) -> String {
        let named =
            self.dice.pick(self.readable(context).filter(|it| it.access == Access::Subscript));
        let any = self.dice.pick(self.readable(context).filter(|it| it.ty == Type::Int));
        match (self.dice.below(100), named, any) {
            (0, _, Some(any)) => any.text.clone(),
            (1, Some(named), _) => format!("{} {} 1", named.text, self.dice.one_of(&["+", "-"])),
            (2..10, _, Some(any)) => format!("{} % {LENGTH} + 1", any.text),
            (10..55, Some(named), _) => named.text.clone(),
            _ => self.dice.between(1, LENGTH).to_string(),
        }
    }

    /// The name itself, or one of its elements.
    pub(super) fn place_in(&self, name: &Name, context: Context) -> String {
        let dimensions = if let Type::Array(count) = name.ty { count } else { 0 };
        (0..dimensions)
            .fold(name.text.clone(), |place, _| format!("{place}[{}]", self.subscript(context)))
    }

    pub(super) fn place(&self, ty: Type, context: Context) -> Option<String> {
        let name = self.dice.pick(self.readable(context).filter(|it| it.ty.holds(ty)))?;
        Some(self.place_of(name, ty, context))
    }

    pub(super) fn array(&self, context: Context) -> Option<&str> {
        let name = self.dice.pick(self.readable(context).filter(|it| it.ty == Type::Array(1)))?;
        Some(&name.text)
    }

    pub(super) fn integer(&self, context: Context, depth: usize) -> String {
        let leaf = || {
            let place = self.place(Type::Int, context).filter(|_| self.dice.percent(75));
            place.unwrap_or_else(|| self.number())
        };
        if depth == 0 {
            return leaf();
        }
        let part = || self.integer(context, depth - 1);
        let divide = || self.dice.one_of(&["/", "%"]);
        let compound = match self.dice.below(40) {
            0..8 => Some(format!("({} + {})", part(), self.dice.between(1, 3))),
            8..14 => Some(format!("({} {} {})", part(), self.dice.one_of(&["+", "-"]), part())),
            14 => Some(format!("({} * {})", self.number(), part())),
            15 => Some(format!("({} {} {})", part(), divide(), self.dice.one_of(&[2, 3, -2]))),
            16 => {
                Some(format!("(if {} then {} else {})", self.condition(context, 0), part(), part()))
            }
            17 => Some(format!("{}({}, {})", self.dice.one_of(&["min", "max"]), part(), part())),
            18 => Some(format!("{}({})", self.dice.one_of(&["abs", "-"]), part())),
            19 => Some(format!("(let x = {} in x - {})", part(), part())),
            20 => self.array(context).map(|array| format!("len({array})")),
            21 => self.array(context).map(|array| {
                let (written, read) = (self.subscript(context), self.subscript(context));
                format!("{array}[{written} := {}][{read}]", part())
            }),
            22 if self.dice.percent(40) => {
                let (divisor, guard) = (self.dice.between(0, 2), self.condition(context, 0));
                Some(format!("({} {} (if {guard} then {divisor} else 2))", part(), divide()))
                    .filter(|_| self.is_full())
            }
            23..27 => self.function_call(context),
            27 if self.is_full() => Some("Limit".to_owned()),
            _ => None,
        };
        compound.unwrap_or_else(leaf)
    }

    pub(super) fn relation(&self) -> &'static str {
        self.dice.one_of(&["==", "!=", "<", "<=", ">", ">="])
    }

    pub(super) fn condition(&self, context: Context, depth: usize) -> String {
        let number = || self.integer(context, depth);
        let comparison = || {
            let left = self.place(Type::Int, context).unwrap_or_else(number);
            format!("({left} {} {})", self.relation(), number())
        };
        let part = || self.condition(context, depth - 1);
        let compound = match self.dice.below(if depth == 0 { 4 } else { 20 }) {
            0 => self.place(Type::Bool, context),
            1 | 12..15 => self.data_comparison(context),
            4..8 => {
                let connective = self.dice.one_of(&["&&", "||", "==>", "<==>"]);
                Some(format!("({} {connective} {})", part(), part()))
            }
            8 => Some(format!("(!{})", part())),
            9 => Some(format!("({} <= {} < {})", self.number(), number(), number())),
            10 => self.array(context).zip(self.place(Type::Int, context)).map(|(array, at)| {
                // Defined only because evaluation stops early.
                let low = if self.dice.percent(15) { 0 } else { 1 };
                format!("({low} <= {at} && {at} <= len({array}) && {array}[{at}] > 0)")
            }),
            11 if self.is_full() => self.array(context).map(|array| {
                let (binder, relation) = (self.dice.one_of(&["forall", "exists"]), self.relation());
                let (high, bound) = (self.subscript(context), self.integer(context, 0));
                format!("({binder} k in 1..{high} :: {array}[k] {relation} {bound})")
            }),
            15 if self.is_full() => self.shared_quantifier(context),
            _ => None,
        };
        compound.unwrap_or_else(comparison)
    }
}
