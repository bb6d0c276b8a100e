grammar Operands;

s : (e | '<' .*? ';' ~'>'+ '>') EOF ;
e : e '..' e? | e 'b' e '&' e | e '&' e | ANY ;

ANY : 'a' ;
SPACE : ' ' -> skip ;

// "a b a & a & a" => (s (e (e "a") "b" (e (e "a") "&" (e "a")) "&" (e "a")))
// "a .. a & a" => (s (e (e "a") ".." (e (e "a") "&" (e "a"))))
// "< a ; a ; a >" => (s "<" "a" ";" "a" ";" "a" ">")
// "< a ; >" => error
// "< ; a > ; a >" => (s "<" ";" "a" ">" ";" "a" ">")
