// The language of grammars/statements.ll1, as one writes it for ANTLR.
grammar Statements;

program : statement* EOF ;

block : '{' statement* '}' ;

statement
    : 'let' NAME '=' expr ';'
    | conditional
    | 'while' expr block
    | 'fn' NAME '(' (NAME (',' NAME)*)? ')' block
    | 'return' expr? ';'
    | block
    | expr ('=' expr)? ';'
    ;

conditional : 'if' expr block ('else' (conditional | block))? ;

expr
    : expr '(' (expr (',' expr)*)? ')'
    | ('-' | '!') expr
    | expr ('*' | '/' | '%') expr
    | expr ('+' | '-') expr
    | expr ('<' | '<=' | '>' | '>=') expr
    | expr ('==' | '!=') expr
    | expr '&&' expr
    | expr '||' expr
    | NAME
    | INTEGER
    | STRING
    | '(' expr ')'
    ;

NAME : [A-Za-z_] [A-Za-z0-9_]* ;
INTEGER : [0-9]+ ;
STRING : '"' (~["\\\n] | '\\' ~'\n')* '"' ;
SPACE : [ \t\r\n]+ -> skip ;
COMMENT : '//' ~'\n'* -> skip ;
