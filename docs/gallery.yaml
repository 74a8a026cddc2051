# The gallery's answer to each study's question, and its figure if that is not the report's first.
# A study that tests claims needs no entry: it answers with the claims that hold.
tower-sensors:
  answer: At 10 m, below the waves, where the error is about 0.08. Above them it is about 0.10 at any height.
example:
  answer: To about 1 %, and to 2 % in a bad case, when the mass and the stiffness are each up to 10 % off.
estimators:
  answer: With a right model, the latent force model and the augmented smoother. None forgives a wrong stiffness, which scales the moment.
monopile-record-free:
  answer: The moment's error is about as large as the error in E. The gauge's height hardly matters.
monopile-sensitivity:
  answer: The soil's stiffness, and then Young's modulus. The density, the damping and the noise do not matter.
monopile-placement:
  answer: The search's four give an error below 0.02, and so does one random set. The set from effective independence cannot see a static load.
  figure: sketch
oc3-monopile:
  answer: The latent force model has about half the error of modal expansion. The dual and joint input-state filters are unstable.
oc4-jacket:
  answer: Poorly, with an error of about a third. The legs also carry a side-to-side moment, which none of the channels sees.
land-tower-gauges:
  answer: The lower eight moments follow to about 1 %, and the top one to about 5 %.
turbine-ring:
  answer: With an error of about 0.06, and the fatigue load of all files within 1 %.
  figure: campaign-history
turbine-fleet:
  answer: A top accelerometer and SCADA give the fatigue load of all files within about 2 %, and that of one file within 10 %.
  figure: campaign-history
turbine-land:
  answer: The error is 0.1 to 0.2, and the fatigue load comes out 5 to 9 % low.
turbine-farm:
  answer: The page ranks the turbines by their remaining life, each with its interval. So few files make those intervals wide.
  figure: campaign-ranking
owi-turbine:
  answer: With an error of about 0.03, and with no structural model.
  figure: history
owi-regression:
  answer: With an error below 0.02, half that of identified modes. Where the target has been measured, regression is the better tool.
shake-table-frame:
  answer: With an error of about 0.17 by the augmented filter, since the model's higher modes are some 10 % off.
shake-table-updated:
  answer: Fitting the frequencies and the damping lowers the error by about 40 %. Fitting the springs too makes it worse.
  figure: history
hotel-floors:
  answer: By regression, the floor's motion has an error below 0.1, and the drift one of up to 0.2.
meloland-bridge:
  answer: With an error below 0.05, if the estimator allows for loads that the study does not name. Modal expansion does nearly as well.
almere-footbridge:
  answer: With an error of about a quarter. The fatigue loads come out a fifth too low, and vsense warns that they may.
jacket-states:
  answer: The dual filter follows the first mode less well than the paper reports, and its two tunings give the same estimate.
monopile-accelerometers:
  answer: The tip's acceleration is right, and slow changes are followed, but an offset grows.
two-mass-noise:
  answer: The force's error grows with the noise and with the time step.
monopile-appendix-errors:
  answer: They explain the plateau, though not the printed values.
monopile-appendix-layout:
  answer: Yes. With those faults, the printed pair is within 10 % of the best, and the bad heights are five times worse.
one-mass-appendix:
  answer: The large values of Table 1.3 fit errors that are added to the signal. No set-up gave the small ones.
