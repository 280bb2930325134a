// The table of engines.
#pragma once

#include <memory>

#include "engines/engine.hpp"

namespace pairload {

// An engine with every subcarrier silent.
std::unique_ptr<Engine> make_engine(EngineKind kind, std::shared_ptr<const Problem> problem);

// How many subcarriers of one level of the price search stand for one of the next coarser level.
int thinning(EngineKind kind);

}  // namespace pairload
