from hazard.api.psha.study import soil_is_left_out

__all__ = ["soil_is_left_out"]
