%token N ID TRY CATCH YIELD CUBE GROUP PRINT ALL "*"
%precedence YIELD
%nonassoc CUBE
%left '-'
%left PRINT
%left '*'
%precedence TRY
%precedence CATCH
%left '('
%%
s: e | GROUP item | PRINT e | PRINT e '-' | '#' late | '#' early | '@' { } ID | '@' ID ID;
s: '!' tight '-' ID;
s: PRINT "*";
tight: '?' e %prec '*';
early: ID;
late: ID | ID ID;
item: e | cube;
cube: CUBE '(' ID ')';
e: binary | '-' e %prec '*' | TRY e | TRY e CATCH e | YIELD | YIELD e | name '(' ID ')' | N;
binary: difference | product;
difference: e '-' e;
product: e '*' e;
name: ID | CUBE;

// "1*1-1" => (s (e (binary (difference (e (binary (product (e "1") "*" (e "1")))) "-" (e "1")))))
// "yield - 1" => (s (e "yield" (e "-" (e "1"))))
// "try try 1 catch 1 - 1" => (s (e (binary (difference (e "try" (e "try" (e "1") "catch" (e "1"))) "-" (e "1")))))
// "try 1 - 1 catch 1" => error
// "group cube(x)" => (s "group" (item (cube "cube" "(" "x" ")")))
// "group 1 - cube(x)" => (s "group" (item (e (binary (difference (e "1") "-" (e (name "cube") "(" "x" ")"))))))
// "print 1 * 1 -" => (s "print" (e (binary (product (e "1") "*" (e "1")))) "-")
// "print 1 - 1" => (s "print" (e (binary (difference (e "1") "-" (e "1")))))
// "print all" => (s "print" "all")
// "print *" => error
// "# x" => (s "#" (early "x"))
// "! ? -1 - x" => (s "!" (tight "?" (e "-" (e "1"))) "-" "x")
// "! ? 1 - 1 - x" => error
// "@ x" => error
// warning: dropped this alternative, which Bison's parser
// warning: dropped the action `{ }`
// warning: dropped this alternative, which Bison's parser
