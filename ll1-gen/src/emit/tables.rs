//! The runtime's `Grammar` as a `static`. Fields that a grammar has no use for come from `..EMPTY`.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::Emitter;
use crate::grammar::{ReductionId, Token, TokenId, TokenSet, TypeId};

impl Emitter<'_> {
    pub(super) fn tables(&self) -> TokenStream {
        let grammar = self.grammar;
        let machine = &self.plan.machine;
        let tokens = grammar
            .tokens
            .entries()
            .map(|(id, token)| self.token_info(id, token));
        let rules = grammar.node_kinds().map(|node| &grammar.nodes[node].name);
        let labels = machine.labels.iter().map(|label| {
            let text = &label.text;
            let first = Literal::byte_string(&label.first);
            let includes = label.includes.map(Literal::usize_unsuffixed);
            let includes = includes.map(|other| quote!(includes: Some(#other),));
            quote!(rt::Label { text: #text, first: rt::Halves::new(#first), #includes ..rt::Label::EMPTY })
        });
        let layout = grammar.layout.as_ref().map(|layout| {
            let [newline, indent, dedent] =
                [layout.newline, layout.indent, layout.dedent].map(|token| self.own_kind(token));
            let [openers, closers] = [0, 1].map(|side| {
                layout
                    .brackets
                    .iter()
                    .map(move |pair| self.own_kind(pair[side]))
            });
            quote! {
                layout: Some(rt::Layout {
                    newline: #newline, indent: #indent, dedent: #dedent,
                    openers: &[#(#openers),*], closers: &[#(#closers),*], ..rt::Layout::EMPTY
                }),
            }
        });
        let recovery = grammar.recovers().then(|| {
            let signatures = machine.actions.iter().map(|&action| self.signature(action));
            let fallbacks = machine
                .fallbacks
                .iter()
                .map(|sentence| Literal::byte_string(sentence));
            quote!(signatures: &[#(#signatures),*], fallbacks: &[#(rt::Halves::new(#fallbacks)),*],)
        });
        let guards = (!self.lexer.guards.is_empty()).then(|| quote!(guards: scan::GUARDS,));
        let predictions = self.plan.has_forks().then(|| {
            let bytes = Literal::byte_string(&machine.predictions.bytes());
            let places = Literal::byte_string(&machine.function_places);
            quote! {
                predictions: rt::Words::new(#bytes),
                function_places: rt::Words::new(#places),
            }
        });
        // A probe may have to follow both answers to a question.
        let forks = (self.plan.has_forks() || self.plan.has_questions())
            .then(|| quote!(forks: rt::Forks::FOLLOWED,));
        let preconditions = grammar
            .has_preconditions()
            .then(|| quote!(has_preconditions: true,));
        let flags = Some(grammar.default_flags())
            .filter(|&on| on != 0)
            .map(Literal::u64_unsuffixed)
            .into_iter();
        let mistakes: Vec<_> = grammar.mistakes().collect();
        let mistakes =
            (!mistakes.is_empty()).then(|| quote!(mistakes: rt::Mistakes::new(&[#(#mistakes),*]),));
        let context = grammar
            .has_contextual()
            .then(|| {
                let contexts = Literal::byte_string(&machine.contexts);
                let verdicts = machine.verdicts.iter().map(|sets| sets.map(Literal::u64_unsuffixed));
                let verdicts = verdicts.map(|[takes, passes]| quote!([#takes, #passes]));
                quote!(has_contextual: true, contexts: rt::Halves::new(#contexts), verdicts: &[#(#verdicts),*],)
            });
        let functions = Literal::byte_string(&machine.functions);
        let value_program = Literal::usize_unsuffixed(machine.value_program);
        let names = super::namings::field(grammar);
        let max_depth = Literal::u32_unsuffixed(grammar.max_depth);
        let [cells, code] =
            [&machine.cells, &machine.code].map(|bytes| Literal::byte_string(bytes));
        let starts = Literal::byte_string(&machine.starts);
        let rule_variants = grammar
            .node_kinds()
            .map(|node| &self.names.public.rules[node]);
        let token_variants = self.names.public.tokens.iter();
        quote! {
            pub(super) static LANGUAGE: rt::Language<'static, Rule, Token> = rt::Language {
                grammar: &GRAMMAR,
                rules: &[#(Rule::#rule_variants),*],
                tokens: &[#(Token::#token_variants),*],
                flags: rt::None,
            };

            pub(super) static GRAMMAR: rt::Grammar<'static> = rt::Grammar {
                tokens: &[#(#tokens),*],
                rules: &[#(#rules),*],
                labels: &[#(#labels),*],
                modes: scan::MODES,
                #guards
                #context
                #preconditions
                #(flags: #flags,)*
                #mistakes
                #layout
                scan: scan::SCAN,
                max_depth: #max_depth,
                cells: rt::Words::new(#cells),
                code: rt::Words::new(#code),
                value_program: #value_program,
                functions: rt::Halves::new(#functions),
                starts: rt::Halves::new(#starts),
                #predictions
                #forks
                #recovery
                #names
                ..rt::Grammar::EMPTY
            };
        }
    }

    /// The path of a token's number, from within `ll1`.
    pub(super) fn own_kind(&self, token: TokenId) -> TokenStream {
        let name = &self.names.kinds[token];
        quote!(kind::#name)
    }

    fn stack_number(&self, ty: TypeId) -> Literal {
        Literal::usize_unsuffixed(self.plan.machine.stack(ty))
    }

    fn token_info(&self, id: TokenId, token: &Token) -> TokenStream {
        let closer = self.lexer.closers[id]
            .as_ref()
            .map(|_| self.closer_name(id));
        let captures = (!self.lexer.captures[id].is_empty()).then(|| self.captures_name(id));
        let contextual = token
            .contextual
            .map(|bit| Literal::u64_unsuffixed(1 << bit));
        let stack = Some(token.ty).filter(|&ty| ty != TypeId::UNIT && ty != TypeId::TEXT);
        let precondition = token.has_precondition().then(|| {
            let after = token
                .after
                .iter()
                .flat_map(TokenSet::iter)
                .map(|it| self.own_kind(it));
            let [flags, on] = [token.when.flags, token.when.on].map(Literal::u64_unsuffixed);
            quote!(precondition: Some(&rt::Precondition { after: &[#(#after),*], flags: #flags, on: #on }),)
        });
        let gap = Some(self.grammar.gap_of(id))
            .filter(|&gap| gap != 0)
            .map(Literal::u8_unsuffixed);
        let fields = [
            token
                .label
                .as_ref()
                .map(|label| quote!(label: Some(#label),)),
            token.literal().map(|text| quote!(literal: Some(#text),)),
            token.is_skip.then(|| quote!(skip: true,)),
            token
                .serves_as
                .map(|host| self.own_kind(host))
                .map(|host| quote!(serves_as: Some(#host),)),
            token.pop.then(|| quote!(pop: true,)),
            token
                .push
                .map(Literal::usize_unsuffixed)
                .map(|mode| quote!(push: Some(#mode),)),
            closer.map(|closer| quote!(closer: Some(&scan::#closer),)),
            captures.map(|captures| quote!(captures: scan::#captures,)),
            contextual.map(|bit| quote!(contextual: #bit,)),
            precondition,
            gap.map(|gap| quote!(gap: #gap,)),
            token.joins.then(|| quote!(joins: true,)),
            stack
                .map(|ty| self.stack_number(ty))
                .map(|stack| quote!(stack: #stack,)),
            (token.fallback)
                .map(|action| Literal::usize_unsuffixed(self.plan.machine.action(action)))
                .map(|action| quote!(fallback: Some(#action),)),
        ];
        let name = &token.name;
        quote!(rt::TokenInfo { name: #name, #(#fields)* ..rt::TokenInfo::EMPTY })
    }

    fn signature(&self, id: ReductionId) -> TokenStream {
        let action = &self.grammar.reductions[id];
        let inputs = action.operands().map(|ty| self.stack_number(ty));
        let output = (action.output != TypeId::UNIT)
            .then(|| self.stack_number(action.output))
            .into_iter();
        let fallback = action
            .fallback
            .map(|id| Literal::usize_unsuffixed(self.plan.machine.action(id)))
            .into_iter();
        quote! {
            rt::Signature {
                inputs: &[#(#inputs),*], #(output: Some(#output),)* #(fallback: Some(#fallback),)* ..rt::Signature::EMPTY
            }
        }
    }
}
