// The whole public interface. docs/library.md describes it.
#pragma once

#include "cabsim/error.hpp"
#include "cabsim/learner.hpp"
#include "cabsim/plugin.hpp"
#include "cabsim/results.hpp"
#include "cabsim/run.hpp"
#include "cabsim/study.hpp"
#include "cabsim/version.hpp"
