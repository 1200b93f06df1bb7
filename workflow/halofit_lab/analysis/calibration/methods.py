"""The methods of calibration, by the value of the setting `analysis`."""

from halofit_lab.analysis.calibration.design import solver as design
from halofit_lab.analysis.calibration.lcdm import solver as lcdm
from halofit_lab.analysis.calibration.survey import solver as survey

METHODS = {"calibration": lcdm.METHOD, "design": design.METHOD, "survey": survey.METHOD}
