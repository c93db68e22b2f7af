//! Expressions and statements that no file holds, such as candidate invariants. Whoever builds one
//! answers for its types.

use std::ops;

use num_bigint::{BigInt, Sign};

use super::{
    Arithmetic, Binding, Block, Builtin, Comparison, Connective, Expr, ExprKind, LoopId, Program,
    Quantifier, Role, Stmt, StmtKind, Type, VarId, Variable,
};
use crate::{FileId, Span};

impl Span {
    /// Of what was built and not parsed.
    pub const UNWRITTEN: Self = Self { file: FileId::ROOT, start: 0, end: 0 };
}

impl LoopId {
    /// Of a loop that is built only to be printed.
    pub const UNWRITTEN: Self = Self(u32::MAX);
}

impl Program {
    pub(crate) fn add_spare_variable(&mut self) {
        self.variables.push(Variable {
            name: "k".to_owned(),
            span: Span::UNWRITTEN,
            ty: Type::Int,
            role: Role::Constant,
            is_ghost: true,
            owner: self.main,
        });
    }

    /// An integer that the program does not mention, for a built quantifier to bind.
    pub fn spare_variable(&self) -> VarId {
        VarId(self.variables.len() as u32 - 1)
    }

    pub fn read(&self, variable: VarId) -> Expr {
        Expr::new(self[variable].ty.without_ranges(), ExprKind::Variable(variable))
    }
}

impl Expr {
    pub fn new(ty: Type, kind: ExprKind) -> Self {
        Self { span: Span::UNWRITTEN, ty, kind }
    }

    /// A negative number is a negation, as it is when parsed.
    pub fn int(value: impl Into<BigInt>) -> Self {
        let (sign, magnitude) = value.into().into_parts();
        let literal = Self::new(Type::Int, ExprKind::Int(magnitude.into()));
        if sign == Sign::Minus { -literal } else { literal }
    }

    pub fn bool(value: bool) -> Self {
        Self::new(Type::Bool, ExprKind::Bool(value))
    }

    pub fn arithmetic(self, operator: Arithmetic, right: Self) -> Self {
        Self::new(self.ty.clone(), ExprKind::Arithmetic(operator, self.into(), right.into()))
    }

    pub fn compare(self, relation: Comparison, right: Self) -> Self {
        Self::new(Type::Bool, ExprKind::Compare(self.into(), vec![(relation, right)]))
    }

    pub fn equals(self, right: Self) -> Self {
        self.compare(Comparison::Equal, right)
    }

    pub fn connect(self, connective: Connective, right: Self) -> Self {
        Self::new(Type::Bool, ExprKind::Logic(connective, self.into(), right.into()))
    }

    pub fn all(conjuncts: impl IntoIterator<Item = Self>) -> Self {
        let joined = conjuncts.into_iter().reduce(|all, next| all.connect(Connective::And, next));
        joined.unwrap_or_else(|| Self::bool(true))
    }

    pub fn any(disjuncts: impl IntoIterator<Item = Self>) -> Self {
        let joined = disjuncts.into_iter().reduce(|any, next| any.connect(Connective::Or, next));
        joined.unwrap_or_else(|| Self::bool(false))
    }

    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        let ty = then.ty.clone();
        let [condition, then, otherwise] = [self, then, otherwise].map(Box::new);
        Self::new(ty, ExprKind::If { condition, then, otherwise })
    }

    /// Each variable comes with the two ends of its range.
    pub fn forall(ranges: impl IntoIterator<Item = (VarId, (Self, Self))>, body: Self) -> Self {
        let bind = |(variable, range)| Binding { variable, range: Some(range) };
        let (bindings, body) = (ranges.into_iter().map(bind).collect(), body.into());
        let kind = ExprKind::Quantified { quantifier: Quantifier::Forall, bindings, body };
        Self::new(Type::Bool, kind)
    }

    /// Of a function whose value is an integer.
    pub fn builtin(function: Builtin, arguments: impl Into<Vec<Self>>) -> Self {
        Self::new(Type::Int, ExprKind::Builtin(function, arguments.into()))
    }

    /// With no subscripts, the value itself.
    pub fn element(self, subscripts: Vec<Self>) -> Self {
        if subscripts.is_empty() {
            return self;
        }
        Self::new(self.ty.scalar().clone(), ExprKind::Index { array: self.into(), subscripts })
    }

    /// The dimension is counted from 0.
    pub fn length(self, dimension: usize) -> Self {
        Self::new(Type::Int, ExprKind::Length { array: self.into(), dimension })
    }

    pub fn old(self) -> Self {
        Self::new(self.ty.clone(), ExprKind::Old(self.into()))
    }

    pub fn at_loop_entry(self) -> Self {
        Self::new(self.ty.clone(), ExprKind::Entry(self.into()))
    }
}

macro_rules! arithmetic {
    ($($trait:ident $method:ident $operator:ident),*) => {$(
        impl ops::$trait for Expr {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                self.arithmetic(Arithmetic::$operator, right)
            }
        }
    )*};
}
arithmetic!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Remainder);

impl ops::Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(self.ty.clone(), ExprKind::Negate(self.into()))
    }
}

impl ops::Not for Expr {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(Type::Bool, ExprKind::Not(self.into()))
    }
}

impl From<StmtKind> for Stmt {
    fn from(kind: StmtKind) -> Self {
        Self { span: Span::UNWRITTEN, is_ghost: false, kind }
    }
}

impl FromIterator<StmtKind> for Block {
    fn from_iter<I: IntoIterator<Item = StmtKind>>(statements: I) -> Self {
        Self { span: Span::UNWRITTEN, statements: statements.into_iter().map(Stmt::from).collect() }
    }
}
