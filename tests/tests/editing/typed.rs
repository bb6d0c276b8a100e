//! The types of `#![ast]`. Their methods spell a tree back, which must give its leaves.

use ll1_tests::seeds::{check_all, chosen, same};

use crate::damage::damaged;

/// Has each alternative of the grammar, with and without its optional parts.
const PROGRAM: &str = "a = 1 + 2 * - b - ( nil ) ; // note\n if f ( ) { } if g ( 1 , on , 3 ) { b = ? 4 ; } else { \
    for 1 .. : { } for 1 .. 2 by 3 : { } for 1 .. by 2 : { } } on ! a , b | c ; c = ? some ; show [ ] ; \
    show [ a , b ] ; show names [ a , b ] ; path a ; path a . b . c ; table [ a : , b : ? self ] ; \
    node 1 2 , some self node 3 4 5 ; some self";

by_each_route!("grammars/typed.ll1", "typed_descent", "typed_table", {
    use parser::ll1::{ErrorKind, Node, Tree, ast};

    use super::*;

    /// The tokens of something, as its methods give them.
    trait Spell {
        fn spell(self) -> String;
    }

    macro_rules! words {
        ($($part:expr),*) => { [$($part.spell()),*].concat() };
    }

    macro_rules! spell {
        ($($view:ident($it:ident) => $text:expr;)*) => {$(
            impl Spell for ast::$view<'_, '_> {
                fn spell(self) -> String {
                    assert_eq!(Self::cast(self.node()), Some(self));
                    let $it = self;
                    $text
                }
            }
        )*};
    }

    impl Spell for &str {
        fn spell(self) -> String {
            format!("{self} ")
        }
    }

    impl Spell for String {
        fn spell(self) -> String {
            self
        }
    }

    impl<T: Spell> Spell for Option<T> {
        fn spell(self) -> String {
            self.map(T::spell).unwrap_or_default()
        }
    }

    impl Spell for Node<'_, '_> {
        fn spell(self) -> String {
            let leaves = self.leaves();
            let tokens = leaves.filter(|leaf| !leaf.is_trivia() && !leaf.is_skipped());
            let word = |leaf: Self| match leaf.is_missing() {
                true => leaf.name().trim_matches('"').spell(),
                false => leaf.text().spell(),
            };
            tokens.map(word).collect()
        }
    }

    fn joined(items: impl Iterator<Item: Spell>, separator: &str) -> String {
        items.map(Spell::spell).collect::<Vec<_>>().join(separator)
    }

    spell! {
        Program(it) => joined(it.statements(), "");
        Statement(it) => match it {
            Self::Assignment(it) => words![it.name(), "=", it.value(), ";"],
            Self::Node(it) => it.spell(),
            Self::If(it) => {
                let otherwise = it.otherwise().map(|block| words!["else", block]);
                words!["if", it.condition(), it.then(), otherwise]
            }
            Self::For(it) => {
                let step = it.step().map(|step| words!["by", step]);
                words!["for", it.from(), "..", it.to(), step, ":", it.body()]
            }
            Self::On(it) => {
                let mut signs = it.signs();
                let events = it.events().map(|event| words![event, signs.next()]);
                words!["on", "!", joined(events, ""), ";"]
            }
            Self::Show(it) => {
                let shown = it.shown().map(|list| words!["[", joined(list.items(), ", "), "]"]);
                let names = it.names().map(|list| words!["names", "[", joined(list.items(), ", "), "]"]);
                words!["show", shown, names, ";"]
            }
            Self::Path(it) => words!["path", joined(it.steps().map(|step| words![step, "."]), ""), it.last(), ";"],
            Self::Table(it) => words!["table", "[", joined(it.rows().items(), ", "), "]", ";"],
        };
        PairNameExpr(it) => words![it.key(), ":", it.value()];
        Block(it) => words!["{", joined(it.statements(), ""), "}"];
        Expr(it) => match it {
            Self::Binary(it) => words![it.left(), it.op(), it.right()],
            Self::Negation(it) => words!["-", it.operand()],
            Self::Call(it) => words![it.name(), "(", joined(it.arguments(), ", "), ")"],
            Self::Variable(it) => it.name().spell(),
            Self::Nested(it) => words!["(", it.inner(), ")"],
            Self::Literal(it) => match ast::Option::cast(it.value()) {
                Some(option) => words!["?", option.mixed()],
                None => it.value().spell(),
            },
        };
        Node(it) => {
            let (kind, iterator): (ast::Some<'_, '_>, ast::Self2<'_, '_>) = (it.r#type(), it.iterator());
            assert!(it.all().eq([kind.node(), iterator.node()]));
            let counted = it.counted().next().map(|_| words![joined(it.counted(), ""), ","]);
            let summed = it.summed().next().map(|_| words![joined(it.summed(), ""), ";"]);
            words!["node", counted, summed, "some", "self"]
        };
    }

    fn check(tree: &Tree<'_>) -> Result<(), String> {
        let program = ast::Program::cast(tree.root()).ok_or("the root is no program")?;
        same("the tokens", program.spell(), tree.root().spell())
    }

    #[test]
    fn methods_give_the_children_that_are_bound() {
        let tree = parser::tree_program(PROGRAM);
        assert!(tree.errors().is_empty(), "{tree:?}");
        check(&tree).unwrap();
    }

    #[test]
    fn methods_work_on_broken_input() {
        let draw = |seed| damaged(PROGRAM, seed);
        check_all(chosen(150), draw, |text, _| {
            check(&parser::tree_program(text))
        });
    }

    #[test]
    fn methods_work_on_input_that_is_too_deep() {
        for (start, opener) in [("a = ", "f(1, -("), ("", "if a { b = 1; "), ("show [", "(")] {
            let text = format!("{start}{} c = 2;", opener.repeat(50));
            let tree = parser::tree_program(&text);
            assert!(matches!(tree.errors()[0].kind(), ErrorKind::TooDeep));
            check(&tree).unwrap();
        }
    }

    #[test]
    fn a_cast_takes_only_the_nodes_of_its_type() {
        let tree = parser::tree_program("show [f(1) + g()]; show names []; show [];");
        let nodes = || tree.root().descendants();
        let calls = nodes().filter_map(ast::Call::cast);
        assert!(calls.map(|call| call.name().text()).eq(["f", "g"]));
        assert_eq!(nodes().filter_map(ast::Expr::cast).count(), 4);
        assert_eq!(nodes().filter_map(ast::If::cast).count(), 0);
        // Two instances with the same children are still told apart.
        let lists: Vec<_> = nodes().filter_map(ast::List::cast).collect();
        use ast::List::{ListExpr, ListName};
        assert!(matches!(lists[..], [ListExpr(_), ListName(_), ListExpr(_)]));
    }

    #[test]
    fn actions_stand_beside_the_types() {
        assert_eq!(parser::parse_total("1 + 2 + 3").unwrap(), 6);
        let tree = parser::tree_total("1 + 2 + 3");
        let total = ast::Total::cast(tree.root()).unwrap();
        assert_eq!(total.left().unwrap().node().text(), "1 + 2");
        assert_eq!(total.plus().unwrap().span().start, 6);
        assert_eq!(total.right().unwrap().text().text(), "3");
        assert_eq!(total.only(), None);
    }
});
