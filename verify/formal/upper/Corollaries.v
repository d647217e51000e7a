(* The theorems of CorollaryStatement.v. *)
Require Import Sums Benchmark CubicBound Draws LowerStatement CorollaryStatement.
Set Implicit Arguments. Unset Strict Implicit.

Theorem derived_rules_exist : DerivedRulesExist.
Proof. exact: derived_rule_exists. Qed.

Theorem sparsifier_exists : SparsifierExists.
Proof.
move=> I T V p Gamma k eps dp e0 hk; rewrite /optimum.
have [B [hB <-]] := optimal_benchmark_exists p Gamma.
have [D [hD [d1 d2]]] := derived_rule_exists k dp hB; exists D; split=> //.
by have [_ [h _]] := @theorem1 I T V p Gamma B k D dp hB hD d1 d2; apply: h.
Qed.
