%option noyywrap case-insensitive
%x COMMENT
%%
if              return IF;
"else"          { return(ELSE); }
\*{2}           return POWER;
[[:digit:]]+    { yylval.number = 1;
                  return NUMBER; }
[ \t]           |
\n              ; /* nothing */
"/*"            BEGIN(COMMENT);
<COMMENT>{
  "*/"          BEGIN(INITIAL);
  .|\n
}
.               return yytext[0];
