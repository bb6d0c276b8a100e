%{
#include <stdio.h>
%}
%union { int number; }
%token <number> NUMBER "number"
%token IF "if" ELSE "else" POWER "**"
%nonassoc '<'
%left '+' '-'
%left '*'
%right NEGATION POWER
%precedence '!'
%start program
%%
statement: IF sum ':' statement ELSE statement
         | IF sum ':' statement
         | sum ';' { printf("}\n"); }
         | error ';'
program: %empty | program statement
sum: sum[left] '+' sum[right]
   | sum '-' sum
   | sum '*' sum
   | sum '<' sum
   | sum "**" sum
   | '-' sum %prec NEGATION
   | sum '!'
   ;
sum: "number";

// "1-2*3-4;" => (program (program) (statement (sum (sum (sum "1") "-" (sum (sum "2") "*" (sum "3"))) "-" (sum "4")) ";"))
// "-1**2!*3;" => (program (program) (statement (sum (sum "-" (sum (sum "1") "**" (sum (sum "2") "!"))) "*" (sum "3")) ";"))
// "IF 1: if 2: 3; else 4;" => (program (program) (statement "IF" (sum "1") ":" (statement "if" (sum "2") ":" (statement (sum "3") ";") "else" (statement (sum "4") ";"))))
// "1 /* * */ < 2;" => (program (program) (statement (sum (sum "1") "<" (sum "2")) ";"))
// "1<2<3;" => error
// warning: dropped the code `%{
// warning: dropped the code `%union
// warning: dropped the action `{ printf
// warning: dropped the rule for recovery
// warning: dropped the action `{ yylval.number
