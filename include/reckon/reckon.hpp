// The whole public API.
#pragma once

#include "reckon/adapter.hpp"
#include "reckon/compile.hpp"
#include "reckon/errors.hpp"
#include "reckon/fit.hpp"
#include "reckon/model.hpp"
#include "reckon/network.hpp"
#include "reckon/nnf.hpp"
#include "reckon/rank.hpp"
#include "reckon/read.hpp"
#include "reckon/run.hpp"
#include "reckon/sample.hpp"
#include "reckon/solve.hpp"
#include "reckon/walk.hpp"
#include "reckon/write.hpp"
