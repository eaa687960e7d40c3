// Every key, declared once. Checking, suggestions, the fingerprint and the summary's columns all
// follow from this list, and the columns keep its order. docs/studies.md describes the keys.
#pragma once

#include "host/study/key.hpp"
#include "host/support/limits.hpp"

namespace cabsim::keys {

using enum Key::Home;
using enum Key::Type;
inline constexpr int not_hashed = Key::not_hashed;

// clang-format off
inline const Key& learner_name = declare("name", learner, text,
    {.column = "learner", .hash_place = 12});
inline const Key& algorithm = declare("algorithm", learner, text,
    {.example = "algorithm = \"convex\"", .column = "algorithm", .hash_place = 13});
inline const Key& domain = declare("domain", learner, choice,
    {.choices = {"unconstrained", "ball", "box", "l1-ball", "ellipsoid", "simplex", "polytope"}, .column = "domain", .hash_place = 14});
inline const Key& loss = declare("loss", environment, text,
    {.example = "loss = \"distance\" under [environment]", .column = "loss", .hash_place = 2});
inline const Key& dimension = declare("dimension", top, count,
    {.least = 1, .most = limits::dimension, .example = "dimension = 8", .column = "dimension", .hash_place = 3});
inline const Key& horizon = declare("horizon", top, count,
    {.least = 1, .most = limits::horizon, .example = "horizon = 100_000", .column = "horizon", .hash_place = 1});
inline const Key& target_norm = declare("target_norm", environment, number,
    {.fallback = 1, .most = limits::length, .column = "target_norm", .hash_place = 4});

// What a learner is tuned to. Where δ decays, these are the last round's.
inline const Key& tuned_delta = declare("delta", derived, number, {.column = "delta", .hash_place = not_hashed});
inline const Key& delta = declare("delta", learner, text,
    {.choices = {"theorem"}, .column = "delta_schedule", .hash_place = 20});
inline const Key& eta = declare("eta", derived, number, {.column = "eta", .hash_place = not_hashed});
inline const Key& alpha = declare("alpha", derived, number, {.column = "alpha", .hash_place = not_hashed});
inline const Key& gamma = declare("gamma", derived, number, {.column = "gamma", .hash_place = not_hashed});
inline const Key& feedback_bound = declare("feedback_bound", derived, number,
    {.column = "feedback_bound", .hash_place = not_hashed});

inline const Key& radius = declare("radius", learner, number,
    {.fallback = 1, .least = limits::least_length, .most = limits::length, .column = "radius", .hash_place = 15});
inline const Key& semi_axes = declare("semi_axes", learner, list,
    {.least = limits::least_length, .most = limits::length, .example = "semi_axes = [1, 0.5]",
    .column = "semi_axes", .hash_place = 16});
inline const Key& scale = declare("scale", learner, text,
    {.choices = {"ons", "kt"}, .column = "scale", .hash_place = 17});
inline const Key& estimator = declare("estimator", learner, choice,
    {.choices = {"plain", "centered"}, .column = "estimator", .hash_place = 18});
inline const Key& step = declare("step", learner, text,
    {.least = 1e-24, .most = 1e12, .choices = {"theorem", "adaptive"}, .column = "step", .hash_place = 19});
inline const Key& initial_wealth = declare("initial_wealth", learner, number,
    {.fallback = 1, .least = 1e-12, .most = 1e12, .column = "initial_wealth", .hash_place = 21});
inline const Key& v_min = declare("v_min", learner, number,
    {.fallback = 1e-12, .least = 1e-18, .most = limits::length, .column = "v_min", .hash_place = 22});
inline const Key& v_max = declare("v_max", learner, number,
    {.fallback = 1e12, .least = limits::least_length, .most = limits::length,
    .column = "v_max", .hash_place = 23, .hash_digits = 9});

/// The data's fingerprint, or without data L. Paths and the ways to read a file then need no hash.
inline const Key& loss_source = declare("loss_source", derived, text, {.hash_place = 11});
inline const Key& lipschitz = declare("lipschitz", environment, number,
    {.fallback = 1, .least = 1e-12, .most = 1e12, .column = "lipschitz", .hash_place = not_hashed});
inline const Key& noise = declare("noise", environment, number,
    {.fallback = 0, .most = 100, .column = "noise", .hash_place = 5});
inline const Key& drift = declare("drift", environment, number,
    {.fallback = 0.5, .most = 1, .column = "drift", .hash_place = 6});
inline const Key& flip_every = declare("flip_every", environment, count,
    {.fallback = 0, .most = limits::horizon, .column = "flip_every", .hash_place = 7});
inline const Key& target_direction = declare("target_direction", environment, list,
    {.least = -limits::length, .most = limits::length, .column = "target_direction", .hash_place = 8});
inline const Key& condition = declare("condition", environment, number,
    {.fallback = 1, .least = 1, .most = 1e12, .column = "condition"});
inline const Key& reach = declare("reach", environment, number,
    {.least = limits::least_length, .most = 1e12, .example = "reach = 10", .column = "reach"});
inline const Key& observation_noise = declare("observation_noise", environment, number,
    {.fallback = 0, .most = limits::length, .column = "observation_noise"});
inline const Key& feedback = declare("feedback", environment, choice,
    {.choices = {"shifted", "raw"}, .column = "feedback"});
inline const Key& data = declare("data", environment, text,
    {.keeps_case = true, .example = "data = \"train.csv\"", .column = "data", .hash_place = not_hashed});
inline const Key& normalize = declare("normalize", environment, choice,
    {.choices = {"none", "standardize", "unit-norm"}, .column = "normalize", .hash_place = 9});
inline const Key& order = declare("order", environment, choice,
    {.choices = {"random", "sequential"}, .column = "order", .hash_place = 10});
inline const Key& label_column = declare("label_column", environment, text, {.hash_place = not_hashed});
inline const Key& exclude_columns = declare("exclude_columns", environment, list, {.hash_place = not_hashed});
inline const Key& header = declare("header", environment, text, {.hash_place = not_hashed});
inline const Key& keep_columns = declare("keep_columns", environment, list, {.hash_place = not_hashed});
inline const Key& missing = declare("missing", environment, choice, {.choices = {"refuse", "drop"}, .hash_place = not_hashed});
inline const Key& categories = declare("categories", environment, choice,
    {.choices = {"refuse", "one-hot"}, .hash_place = not_hashed});
inline const Key& positive_class = declare("positive_class", environment, text, {.hash_place = not_hashed});
inline const Key& negative_class = declare("negative_class", environment, text, {.hash_place = not_hashed});
inline const Key& intercept = declare("intercept", environment, text, {.hash_place = not_hashed});
inline const Key& index_base = declare("index_base", environment, count, {.most = 1, .hash_place = not_hashed});

// Formulas. Their texts and parameters enter the fingerprint through `learner_text` and `loss_source`.
inline const Key& start = declare("start", learner, text, {.keeps_case = true, .hash_place = not_hashed});
inline const Key& round = declare("round", learner, text,
    {.keeps_case = true, .example = "round = \"y = play(x)\"", .hash_place = not_hashed});
inline const Key& track = declare("track", learner, list, {.keeps_case = true, .hash_place = not_hashed});
inline const Key& learner_parameters = declare("parameters", learner, text, {.hash_place = not_hashed});
inline const Key& learner_text = declare("learner_text", derived, text);
inline const Key& formula = declare("formula", environment, text,
    {.keeps_case = true, .example = "formula = \"norm(w - p)\"", .hash_place = not_hashed});
inline const Key& smoothness = declare("smoothness", environment, number,
    {.most = 1e100, .example = "smoothness = 1", .hash_place = not_hashed});
inline const Key& strong_convexity = declare("strong_convexity", environment, number,
    {.fallback = 0, .most = 1e100, .example = "strong_convexity = 1", .hash_place = not_hashed});
inline const Key& loss_parameters = declare("parameters", environment, text, {.hash_place = not_hashed});

/// Set where the optimum is another than an earlier release found, so that their shards are never mixed.
inline const Key& corrected_optimum = declare("corrected_optimum", derived, text);
/// Likewise where the centered estimator starts otherwise than in version 1.1.
inline const Key& corrected_estimator = declare("corrected_estimator", derived, text);

inline const Key& tune = declare("tune", learner, list, {.keeps_case = true});
/// Marks the cells on whose seeds a tuned learner's values are chosen.
inline const Key& trial = declare("trial", derived, text);

// Domains that need not hold 0.
inline const Key& lower = declare("lower", learner, list, {.least = -limits::length, .most = limits::length, .example = "lower = 0", .column = "lower", .is_later = true});
inline const Key& upper = declare("upper", learner, list, {.least = -limits::length, .most = limits::length, .example = "upper = 1", .column = "upper", .is_later = true});
inline const Key& normals = declare("normals", learner, matrix, {.least = -limits::length, .most = limits::length, .example = "normals = [[1, 1], [1, -1]]", .is_later = true});
inline const Key& offsets = declare("offsets", learner, list, {.least = -limits::length, .most = limits::length, .example = "offsets = [1, 0.5]", .is_later = true});
inline const Key& centre = declare("centre", learner, list, {.least = -limits::length, .most = limits::length, .column = "centre", .is_later = true});
inline const Key& coordinates = declare("coordinates", learner, text, {.choices = {"given", "centred", "rounded"}, .column = "coordinates", .is_later = true});
inline const Key& narrowness = declare("c", derived, number, {.column = "c", .hash_place = not_hashed, .is_later = true});

// The rest of a round. These texts and the metrics enter the fingerprint through `round_text`.
inline const Key& environment_start = declare("start", environment, text, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& environment_round = declare("round", environment, text, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& after = declare("after", environment, text, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& observed = declare("observed", environment, text, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& delay = declare("delay", environment, text, {.keeps_case = true, .column = "delay", .hash_place = not_hashed, .is_later = true});
inline const Key& max_delay = declare("max_delay", environment, text, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& shows = declare("shows", environment, list, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& test_data = declare("test_data", environment, text, {.keeps_case = true, .column = "test_data", .hash_place = not_hashed, .is_later = true});
inline const Key& round_text = declare("round_text", derived, text, {.is_later = true});
inline const Key& answer = declare("answer", learner, text, {.keeps_case = true, .is_later = true});
inline const Key& tune_by = declare("tune_by", learner, text, {.keeps_case = true, .is_later = true});

inline const Key& simulation = declare("simulation", derived, text, {.column = "simulate", .is_later = true});

// These belong to the whole study, and to no cell.
inline const Key& study_name = declare("name", top, text);
inline const Key& seeds = declare("seeds", top, count, {.fallback = 1024, .least = 1, .most = limits::seeds});
inline const Key& relative_error = declare("relative_error", top, number, {.least = 1e-6, .most = 1, .hash_place = not_hashed, .is_later = true});
inline const Key& relative_error_of = declare("relative_error_of", top, text, {.keeps_case = true, .hash_place = not_hashed, .is_later = true});
inline const Key& base_seed = declare("base_seed", top, count, {.fallback = 1, .most = 0x1p63});
inline const Key& precision = declare("precision", top, choice, {.choices = {"float32", "float64"}});
inline const Key& rewrites = declare("rewrites", top, text, {.hash_place = not_hashed});
inline const Key& simulate = declare("simulate", top, text, {.choices = {"full", "reduced"}, .hash_place = not_hashed, .is_later = true});
inline const Key& curve_points = declare("curve_points", top, count, {.fallback = limits::curve_points, .most = limits::curve_points});
inline const Key& environment_table = declare("environment", top, text);
inline const Key& learner_tables = declare("learner", top, text);
inline const Key& comparators_table = declare("comparators", top, text);
inline const Key& metrics_table = declare("metrics", top, text, {.is_later = true});
inline const Key& norms = declare("norms", comparators, list, {.most = limits::length});
inline const Key& points = declare("points", comparators, list, {.least = -limits::length, .most = limits::length});
inline const Key& optimum = declare("optimum", comparators, text);
inline const Key& moving_target = declare("moving_target", comparators, text);
// clang-format on

}  // namespace cabsim::keys
