<?xml version="1.0"?>
<opsa-mef>
  <model-data>
    <define-house-event name="on"><constant value="true"/></define-house-event>
    <define-parameter name="lam"><float value="2e-5"/></define-parameter>
    <define-basic-event name="worn">
      <Weibull><float value="5e4"/><float value="2"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="mended">
      <GLM><float value="0.01"/><parameter name="lam"/><float value="0.01"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="tested">
      <periodic-test><parameter name="lam"/><float value="700"/><float value="100"/><system-mission-time/></periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
