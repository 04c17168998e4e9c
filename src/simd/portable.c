#include "simd/portable.h"

#include "simd/backend.h"
