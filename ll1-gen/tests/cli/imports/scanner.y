%token WORD TEXT SIGN DIRECTIVE KEY LINE
%%
file: %empty | file plain | file marked;
plain: WORD LINE | TEXT SIGN WORD LINE;
marked: DIRECTIVE KEY LINE | WORD '#' LINE;

// "#SeT\nä /** x */ # /**/\n" => (file (file (file) (marked "#" "SeT" "\n")) (marked "ä" "#" "\n"))
// "'a\\'b' ≤ €uro\n" => (file (file) (plain "'a\\'b'" "≤" "€uro" "\n"))
// "a (* b *)\n" => (file (file) (plain "a" "\n"))
// "a\n(* b\n" => error
// "a /* b" => error
// "a ≥ b" => error
// "a ?\n" => error
// warning: dropped the code `%{ static int is_open; #define
// warning: dropped the action `{ int a = 0, b; while ((b
// warning: the action is taken to read up to `*/`
// warning: dropped the action `{ int c; while ((c = input())
// warning: the action is taken to read up to the closing
// warning: dropped the action `{ static int error_column;
// warning: dropped the action `{ if (!is_open) yyterminate();
// warning: the action reports an error, so no rule takes
// warning: dropped the action `{ yyerror("syntax error");
