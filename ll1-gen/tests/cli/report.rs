use crate::support::*;

/// The values of an attribute.
fn values<'a>(page: &'a str, attribute: &str) -> Vec<&'a str> {
    page.split(&format!("{attribute}=\""))
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect()
}

#[test]
fn the_page_is_whole_and_links_only_to_itself() {
    let grammar = ll1(CALC);
    let path = grammar.folder.path("calc.html");
    assert_eq!(grammar.run_with(&["report", "-o", &path], "").status, 0);
    let page = std::fs::read_to_string(path).unwrap();
    assert_eq!(page.matches("<svg").count(), 3);
    assert!(
        page.split("<svg")
            .skip(1)
            .all(|svg| svg.split('>').next().unwrap().contains(" width="))
    );
    for part in [
        "FIRST and FOLLOW",
        "Parsing table",
        "left recursion removed: sum, product",
        "sum' -&gt; + product sum' | ε",
    ] {
        assert!(page.contains(part), "{part}");
    }
    let ids = values(&page, " id");
    let links = values(&page, "href");
    assert!(
        links.len() > 12
            && links
                .iter()
                .all(|link| link.strip_prefix('#').is_some_and(|id| ids.contains(&id)))
    );
    assert!(
        !page.contains("src=")
            && !page.contains("url(")
            && !page.contains(&grammar.folder.path(""))
    );
}

#[test]
fn conflicts_are_shown_and_are_no_failure() {
    let page = bnf(DANGLING_ELSE).output("report", "");
    assert!(
        page.contains("the grammar is ambiguous")
            && page.contains("<td class=\"bad\">! L -&gt; else S")
    );
}

#[test]
fn grammar_text_stays_text() {
    let text = r#"token T = r"<script>1";
        /// <script>docs
        pub a = "</script><script>" | "</script><script>" | T | list<"<script>">;
        list<X> = X*;"#;
    for grammar in [ll1(text), bnf("<script> -> </script> <script> | <script>x")] {
        let page = grammar.output("report", "");
        assert!(
            !page.contains("<script")
                && !page.contains("</script")
                && page.contains("&lt;/script&gt;")
        );
    }
}

#[test]
fn sets_that_would_swamp_the_reader_are_left_out() {
    let grammar = bnf((0..1500)
        .map(|n| format!("r{n} -> r{} | t{n}\n", n + 1))
        .collect::<String>());
    let page = grammar.output("report", "");
    assert_eq!(
        (
            page.matches("<svg").count(),
            page.matches("too large for a page").count()
        ),
        (1500, 3)
    );
}

#[test]
fn operators_are_listed_from_the_tightest() {
    let grammar = ll1(
        r#"pub e = #[left(1)] e "+" e | #[prec(3)] e "!" | #[left(1)] e "-" e
        | #[prec(2)] "-" e | #[right(4)] e "^" e | #[nonassoc(0)] e "=" e | "x";"#,
    );
    let page = grammar.output("report", "").replace("&quot;", "");
    let table = page.split("<th>Operators</th></tr>\n").nth(1).unwrap();
    let cells = |row: &str| {
        let pieces = row
            .split(['<', '>'])
            .step_by(2)
            .filter(|piece| !piece.is_empty());
        pieces.collect::<Vec<_>>().join(" / ")
    };
    let rows: Vec<_> = table
        .lines()
        .take_while(|line| line.starts_with("<tr>"))
        .map(cells)
        .collect();
    assert_eq!(
        rows,
        [
            "4 / infix, right-associative / e ^ e",
            "3 / postfix / e !",
            "2 / prefix / - e",
            "1 / infix, left-associative / e + e / e - e",
            "0 / infix, non-associative / e = e",
        ]
    );
}

#[test]
fn items_in_any_order_are_drawn_once_each() {
    for items in [r#""x"* "y"*"#, r#""a" "b"? "c" "d" "e" "f" "g" "x"+ "y"*"#] {
        let grammar = ll1(format!("pub a = #[any_order] {items};"));
        let page = grammar.run_with(&["report"], "").stdout;
        let diagram = page.split("<svg").nth(1).unwrap().split("</svg>").next();
        let diagram = diagram.unwrap();
        assert!(diagram.contains("any_order"));
        let terminals = diagram.matches(r#"class="terminal""#).count();
        assert_eq!(terminals, items.split(' ').count());
    }
}
