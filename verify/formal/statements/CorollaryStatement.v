(* What follows from Theorem 1, over the model of Statement.v. upper/Corollaries.v proves it. *)
From Coq Require Import Reals.
From mathcomp Require Import all_ssreflect.
Require Import Statement LowerStatement.
Open Scope R_scope.

(* Theorem 1 is not vacuous: every benchmark has a rule of every size with (D1) and (D2).
   So a claim about "every menu rule" is not vacuous either. *)
Definition DerivedRulesExist :=
  forall (I T V : finType) (p : I -> T -> R) (Gamma : I -> T -> {set V}) B k,
  is_instance p -> is_benchmark Gamma B ->
  exists D, is_menu_rule Gamma k D /\ D1 p Gamma B k D /\ D2 p Gamma D.

(* With no mention of a benchmark: some rule keeps a 1 - eps share of E nu(G). *)
Definition SparsifierExists :=
  forall (I T V : finType) (p : I -> T -> R) (Gamma : I -> T -> {set V}) k eps,
  is_instance p -> 0 < eps -> (2 + 1 / exp 1) / eps ^ 3 <= INR k ->
  exists D, is_menu_rule Gamma k D /\ (1 - eps) * optimum p Gamma <= menu_value p D.
