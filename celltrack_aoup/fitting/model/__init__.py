"""The MSD as a sum of terms, as both methods represent it, and cells that follow such a curve."""
