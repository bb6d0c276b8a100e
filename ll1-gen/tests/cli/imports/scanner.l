%option noyywrap
%{
static int is_open;
#define YY_USER_ACTION is_open = *yytext != '\n';
%}
%x COMMENT
NAME set
TAIL [\x80-\xBF]
LETTER [a-z]|[\xC2-\xDF]{TAIL}|\xE2\x82\xAC
%%
^"#" return DIRECTIVE;
"#" return '#';
(?i:{NAME}) return KEY;
{LETTER}+ return WORD;
"\xE2\x89\xA4" return SIGN;
"/**/" ;
"/**"|"/*" { int a = 0, b; while ((b = input()) > 0 && (a != '*' || b != '/')) a = b; if (b <= 0) yyerror("syntax error"); }
' { int c; while ((c = input()) != '\'') if (c == '\\') input(); return TEXT; }
"(*" BEGIN(COMMENT);
<COMMENT>"*)" BEGIN(INITIAL);
<COMMENT>.|\n ;
<COMMENT><<EOF>> { yyerror("syntax error"); yyterminate(); }
\n return LINE;
" " { static int error_column; error_column++; }
<<EOF>> { if (!is_open) yyterminate(); is_open = 0; return LINE; }
. { yyerror("syntax error"); }
