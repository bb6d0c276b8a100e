%option noyywrap
%%
try return TRY;
catch return CATCH;
yield return YIELD;
cube return CUBE;
group return GROUP;
all return ALL;
print return PRINT;
[a-z]+ return ID;
[0-9] return N;
" " ;
. return yytext[0];
