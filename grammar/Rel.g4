// The syntax of Rel. compiler/syntax/parser/statement_reader.cpp decides which line ends end a statement;
// the parser then takes one statement at a time, and sees NEWLINE only between braces.
grammar Rel;

options { contextSuperClass = RuleNode; }
@parser::postinclude {
#include "compiler/syntax/parser/rule_node.h"
using rel::syntax::RuleNode;
}

@parser::members {
virtual void exitRule() { Parser::exitRule(); }
}

// Two minus signs that touch. They are one token only inside a network or chain, so that 1--2 stays a number.
tokens { LINK }

wholeStatement : statement EOF ;
wholeSetting   : replacement EOF ;  // of `--set`

statement
  : paramDeclaration | letDeclaration | fnDeclaration | componentDeclaration | blockDeclaration
  | assemblyDeclaration | missionDeclaration | crewDeclaration | graphDeclaration | importDeclaration
  | unitDeclaration | commonCause | phase | requirement | assertion | expression | dependency
  ;

paramDeclaration     : PARAM name EQUALS value=expression (TILDE law=expression)? ;
letDeclaration       : LET name EQUALS expression ;
fnDeclaration        : FN name parameters EQUALS expression ;
componentDeclaration : COMPONENT item (COMMA item)* COLON expression (COMMA attribute)* ;
blockDeclaration     : (BLOCK | SYSTEM | FAULT) name EQUALS expression ;
assemblyDeclaration  : ASSEMBLY name parameters? body ;
missionDeclaration   : MISSION name REPEATS? body ;
crewDeclaration      : CREW name EQUALS expression ;
graphDeclaration     : (MARKOV | NETWORK) name graphBody ;
commonCause          : COMMON_CAUSE members=expression COLON model=expression (COMMA attribute)* ;
dependency           : DEPENDENCY expression ;
phase                : PHASE name COLON expression (COMMA replacement)* ;
importDeclaration    : IMPORT (STRING | name) ;
unitDeclaration      : UNIT unitName (COMMA unitName)* (EQUALS expression (COMMA attribute)*)? ;
requirement          : REQUIRES EQUALS expression ;
assertion            : ASSERT expression ;

body       : LBRACE statement? (separator statement?)* RBRACE ;
separator  : NEWLINE | SEMICOLON ;
item       : name (LBRACKET (variable=name IN)? expression RBRACKET)? ;
attribute  : word EQUALS expression ;
parameters : LPAREN (parameter (COMMA parameter)* COMMA?)? RPAREN ;
parameter  : name (EQUALS expression)? ;

graphBody : LBRACE graphLine? (separator graphLine?)* RBRACE ;
graphLine : loop | link | states ;
loop      : FOR name IN source=operation (IF filter=expression)? graphBody ;
link      : sum (LINK | TO) sum (COLON expression)? (COMMA attribute)* ;
states    : (UP | DOWN) sum (COMMA sum)* ;

// Expressions, from loosest to tightest. An operation is one flat row, so that an operand costs few nodes. Its
// signs bind in this order: OR, AND, NOT, COMPARE, DOTS, PLUS and MINUS, STAR and SLASH. COMPARE and DOTS do not chain.
expression  : lambda | sweep | conditional modifier* ;
lambda      : (name | parameters) ARROW expression ;
sweep       : SWEEP column (COMMA column)* OVER axis (COMMA axis)* ;
column      : (name EQUALS)? expression ;
axis        : name IN conditional modifier* ;
modifier    : AS unit | WITH (replacement | LPAREN replacement (COMMA replacement)* COMMA? RPAREN) ;
replacement : name suffix* EQUALS conditional ;
conditional : IF expression THEN expression ELSE conditional | operation ;
operation   : NOT* power ((OR | AND) NOT* power | (COMPARE | DOTS | PLUS | MINUS | STAR | SLASH) power)* ;
sum         : power ((PLUS | MINUS | STAR | SLASH) power)* ;
power       : (MINUS | PLUS)* primary suffix* (CARET power)? ;
suffix      : LPAREN (argument (COMMA argument)* COMMA?)? RPAREN | DOT word | LBRACKET expression RBRACKET ;
argument    : (word EQUALS)? expression ;
primary     : NUMBER unitName? | name | STRING | TRUE | FALSE | LPAREN expression RPAREN | list ;
list        : LBRACKET (expression (generator | (COMMA expression)* COMMA?))? RBRACKET ;
generator   : FOR name IN source=operation (IF filter=expression)? ;

unit       : (NUMBER | unitFactor) ((STAR | SLASH) unitFactor)* ;
unitFactor : unitName (CARET MINUS? NUMBER)? ;
unitName   : name | UNIT_SIGN ;

// A new keyword joins `name`, so that it breaks no model. The reserved words in `word` are final.
name
  : NAME | QUOTED_NAME | UNIT | REQUIRES | MISSION | REPEATS | PHASE | COMMON_CAUSE | DEPENDENCY | CREW | MARKOV
  | NETWORK | UP | DOWN
  ;
word
  : name | PARAM | LET | FN | COMPONENT | BLOCK | SYSTEM | FAULT | ASSEMBLY | IMPORT | ASSERT | SWEEP | OVER
  | AS | WITH | IF | THEN | ELSE | FOR | IN | TRUE | FALSE
  ;

PARAM : 'param' ;
LET : 'let' ;
FN : 'fn' ;
COMPONENT : 'component' ;
BLOCK : 'block' ;
SYSTEM : 'system' ;
FAULT : 'fault' ;
ASSEMBLY : 'assembly' ;
IMPORT : 'import' ;
ASSERT : 'assert' ;
SWEEP : 'sweep' ;
OVER : 'over' ;
AS : 'as' ;
WITH : 'with' ;
IF : 'if' ;
THEN : 'then' ;
ELSE : 'else' ;
FOR : 'for' ;
IN : 'in' ;
TRUE : 'true' ;
FALSE : 'false' ;

UNIT : 'unit' ;
REQUIRES : 'requires' ;
MISSION : 'mission' ;
REPEATS : 'repeats' ;
PHASE : 'phase' ;
COMMON_CAUSE : 'common_cause' ;
DEPENDENCY : 'dependency' ;
CREW : 'crew' ;
MARKOV : 'markov' ;
NETWORK : 'network' ;
UP : 'up' ;
DOWN : 'down' ;

// The signs beyond ASCII are those that come with text pasted from a paper.
OR : '|' | '\u222A' ;
AND : '&' | '\u2229' ;
NOT : '!' | '\u00AC' ;
COMPARE : '==' | '!=' | '<' | '<=' | '>' | '>=' | [\u2260\u2264\u2265] ;
ARROW : '=>' ;
TO : DASH '>' | '\u2192' ;
EQUALS : '=' ;
DOTS : '..' ;
DOT : '.' ;
PLUS : '+' ;
MINUS : DASH ;
STAR : [*\u00B7\u00D7\u2217\u22C5] ;
SLASH : '/' ;
CARET : '^' ;
TILDE : '~' ;
COMMA : ',' ;
COLON : ':' ;
SEMICOLON : ';' ;
LPAREN : '(' ;
RPAREN : ')' ;
LBRACKET : '[' ;
RBRACKET : ']' ;
LBRACE : '{' ;
RBRACE : '}' ;

NUMBER : ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+) ([eE] ('+' | DASH)? [0-9]+)? ;
fragment DASH : [\-\u2010\u2011\u2013\u2212] ;
UNIT_SIGN : '%' | '\u00B0' 'C'? | '\u2103' ;
NAME : LETTER (LETTER | [0-9\u0300-\u036F\u2080-\u209C])* ;
// The blocks of Unicode that hold scripts. ANTLR's exact \p{L} would add 4 ms to every start.
fragment LETTER
  : [A-Za-z_\u00AA\u00B5\u00BA\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u167F\u1681-\u1FFF\u2107-\u2113\u2126-\u2138]
  | [\u2C00-\u2DFF\u3005-\u3007\u3040-\uD7FF\uF900-\uFDFF\uFE70-\uFEFC\uFF21-\uFF3A\uFF41-\uFF5A\uFF66-\uFFDC]
  | [\u{10000}-\u{1EFFF}\u{20000}-\u{3FFFF}]
  ;
QUOTED_NAME : '`' ~[`\r\n]+ '`' ;
STRING
  : '"' (~["\\\r\n] | '\\' ~[\r\n])* '"'
  | [\u201C-\u201E] (~["\u201C\u201D\\\r\n] | '\\' ~[\r\n])* ["\u201C\u201D]
  ;

NEWLINE : '\r'? '\n' | '\r' ;
COMMENT : ('#' | '//') ~[\r\n]* -> skip ;
SPACE : [ \t\u00A0\u2000-\u200B\u202F\u205F\u2060\u3000\uFEFF]+ -> skip ;
STRAY : . ;
