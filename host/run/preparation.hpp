#pragma once

#include "cabsim/run.hpp"
#include "host/plan/plan.hpp"
#include "host/run/team.hpp"

namespace cabsim {

/// The plan for a run with these options: for one that is resumed, the plan that it began with.
/// `like` names the folder of a shard, whose plan this one must then share.
/// Its time is taken off `max_seconds`. Throws Stopped on every rank if one was told to stop.
Plan prepare_run(const Study& study, RunOptions& options, Team& team,
                 const std::filesystem::path& like = {});

}  // namespace cabsim
