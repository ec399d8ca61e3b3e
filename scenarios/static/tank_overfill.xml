<?xml version="1.0"?>
<!-- A tank is being overfilled. A trip closes the inlet, or else an operator does. Both need the same supply. -->
<opsa-mef name="Tank overfill">
  <define-initiating-event name="overfill" event-tree="barriers">
    <parameter name="demands"/>
  </define-initiating-event>

  <define-event-tree name="barriers">
    <define-functional-event name="trip"><label>The level trip closes the inlet</label></define-functional-event>
    <define-functional-event name="operator"><label>An operator stops the pump</label></define-functional-event>
    <define-functional-event name="ignition"><label>The spill catches fire</label></define-functional-event>
    <define-sequence name="safe"/>
    <define-sequence name="spill"/>
    <define-sequence name="fire"/>
    <initial-state>
      <fork functional-event="trip">
        <path state="works">
          <collect-formula><not><gate name="no-trip"/></not></collect-formula>
          <sequence name="safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-trip"/></collect-formula>
          <fork functional-event="operator">
            <path state="acts">
              <collect-formula><not><gate name="no-action"/></not></collect-formula>
              <sequence name="safe"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no-action"/></collect-formula>
              <fork functional-event="ignition">
                <path state="no">
                  <collect-formula><not><basic-event name="spark"/></not></collect-formula>
                  <sequence name="spill"/>
                </path>
                <path state="yes">
                  <collect-formula><basic-event name="spark"/></collect-formula>
                  <sequence name="fire"/>
                </path>
              </fork>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="protection">
    <define-gate name="no-trip">
      <or><basic-event name="supply"/><basic-event name="level-switch"/><basic-event name="valve"/></or>
    </define-gate>
    <define-gate name="no-action">
      <or><basic-event name="supply"/><basic-event name="alarm-missed"/></or>
    </define-gate>
  </define-fault-tree>

  <model-data>
    <define-parameter name="demands" unit="years-1"><float value="0.5"/></define-parameter>
    <define-parameter name="human-error"><float value="0.1"/></define-parameter>
    <define-basic-event name="supply"><float value="0.001"/></define-basic-event>
    <define-basic-event name="level-switch"><float value="0.02"/></define-basic-event>
    <define-basic-event name="valve"><float value="0.005"/></define-basic-event>
    <define-basic-event name="alarm-missed"><parameter name="human-error"/></define-basic-event>
    <define-basic-event name="spark"><float value="0.05"/></define-basic-event>
  </model-data>
</opsa-mef>
