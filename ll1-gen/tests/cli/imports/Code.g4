grammar Code;
options { superClass = Base; }
tokens { INDENT }
@parser::members { String brace = "}"; /* } */ char c = '{'; }

list[String[] names] returns [int count]
@init { $count = 0; }
  : ({more()}? item[$count] { if (true) { $count++; } })* INDENT?
  ;
  catch [RecognitionException e] { throw e; }

item[int at] : N ;
N : [0-9] { seen(); } ;

// "12" => (list (item "1") (item "2"))
// warning: dropped the option `superClass = Base`
// warning: dropped the code `@parser::members
// warning: dropped the declaration `list[String[] names]`
// warning: dropped the declaration `returns [int count]`
// warning: dropped the code `@init
// warning: no pattern yields `INDENT`
// warning: dropped the predicate `{more()}?`
// warning: dropped the arguments of `item[$count]`
// warning: dropped the action `{ if (true) { $count++; } }`
// warning: dropped the code `catch
// warning: dropped the declaration `item[int at]`
// warning: dropped the action `{ seen(); }`
