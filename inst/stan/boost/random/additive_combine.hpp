// All that density.cpp needs of Boost, whose own headers may be anywhere or nowhere.
#pragma once

namespace boost {
class ecuyer1988;
}
